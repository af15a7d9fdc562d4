"""Writing the run folder."""
