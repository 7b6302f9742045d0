"""Reading trees."""
