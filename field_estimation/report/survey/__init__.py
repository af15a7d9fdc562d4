"""The report of a survey. `files.py` puts together its `maps`, `charts` and `text`."""
