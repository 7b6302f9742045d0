"""The land and people inside fire zones."""
