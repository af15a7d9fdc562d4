"""The true fields that a simulation can have."""
