"""From readings that somebody already has to their map: what `map` works out."""
