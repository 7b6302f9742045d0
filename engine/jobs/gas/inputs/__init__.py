"""Reading pipes and their network."""
