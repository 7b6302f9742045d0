"""Algorithms for gas fires."""
