"""The local engine: the whole fleet in one process, in virtual time."""
