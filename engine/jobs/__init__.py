"""A module per algorithm, by topic: it reads checked inputs, calls the science and returns tables."""
