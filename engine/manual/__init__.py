"""The manual as HTML: the pages of docs/, and the reference that is written from the jobs."""
