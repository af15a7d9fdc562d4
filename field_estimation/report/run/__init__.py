"""The report of a run. `files.py` lists its charts and sections."""
