"""The results of a simulation as tables and rasters."""
