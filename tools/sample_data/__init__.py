"""Makes the invented samples; tools/make_sample.py runs it."""
