"""Driving a real robot's base, stopping it, and taking its samples. Nothing here does I/O."""
