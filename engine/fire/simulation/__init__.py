"""The Monte Carlo simulation of one earthquake, or of a year."""
