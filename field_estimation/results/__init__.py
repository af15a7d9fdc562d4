"""What a run leaves behind: its record, metrics, run folder, figures and report."""
