"""Starting a fleet's processes: for `run --engine ros`, and for each launch file."""
