"""Reading catalogs and sources."""
