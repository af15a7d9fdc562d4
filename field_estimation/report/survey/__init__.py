"""The report of a survey. `files.py` lists its charts and sections."""
