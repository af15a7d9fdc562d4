"""A live robot's pose, sensor and commands, in the types that vendors use."""
