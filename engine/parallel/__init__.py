"""Seeded chunks of work, on threads or a Dask cluster."""
