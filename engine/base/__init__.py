"""Array helpers, errors, feedback, units, text and the packaged tables."""
