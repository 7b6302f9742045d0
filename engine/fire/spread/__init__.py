"""Fires in buildings, and their spread from one to the next."""
