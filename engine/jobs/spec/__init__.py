"""What a job is made of, and the list of jobs."""
