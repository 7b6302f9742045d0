"""A study: one GeoPackage with a run's inputs, parameters, results and styles."""
