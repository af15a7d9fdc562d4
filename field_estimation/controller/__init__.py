"""Driving a robot's base along a leg, stopping it, and taking its samples. No I/O."""
