"""The node `gazebo_bridge`, which stands in for ros_gz_bridge."""

import sys

from field_estimation.errors import InputError
from field_estimation.ros.gazebo.bindings import find_bindings
from field_estimation.ros.gazebo.converters import CONVERTERS


def main() -> int:
    """Run the node."""
    if not (bindings := find_bindings()):
        print("error: Gazebo's Python bindings are not installed beside gz.", file=sys.stderr)
        return InputError.status
    loaded = bindings.load(each.module for each in CONVERTERS.values())  # which must come first
    from field_estimation.ros.gazebo.bridge import Bridge
    from field_estimation.ros.process import run_node

    return run_node(lambda: Bridge(*loaded))
