"""Reading inventories of dams and bridges."""
