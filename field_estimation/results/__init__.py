"""What a run found: the record of its messages, its map and its scores."""
