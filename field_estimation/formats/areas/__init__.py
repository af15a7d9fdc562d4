"""Reading the outline of an area from the files that other tools write."""
