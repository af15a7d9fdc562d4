"""`map`: from a table, a bag or a run folder to a run folder."""
