"""The mission file: its schema, loading and checks."""
