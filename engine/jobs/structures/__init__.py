"""Algorithms for dams and bridges."""
