"""The earth, shapes, spatial indexes, and layers and rasters as the engine sees them."""
