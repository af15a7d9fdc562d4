"""Columns that qualify the readings: which rows belong together, and which are doubtful."""
