"""Reading earthquakes, faults, models and the ground."""
