"""The report of a run. `files.py` puts together its `maps`, `charts` and `text`."""
