"""What a map says to each kind of objective."""
