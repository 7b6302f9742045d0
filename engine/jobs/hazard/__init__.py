"""Algorithms for catalogs and hazard."""
