"""Reading the weather, land and people, and setting up a study from them."""
