"""Algorithms for shaking and ground failure."""
