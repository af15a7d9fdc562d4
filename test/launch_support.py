"""Calling the logic of a launch file without `ros2 launch`."""


def defaults(arguments):
    """Return the values of a launch file's arguments when none is given."""
    return {name: default for name, (default, _) in arguments.items()}
