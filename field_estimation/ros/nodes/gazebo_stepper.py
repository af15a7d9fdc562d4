"""The node `gazebo_stepper`, which paces Gazebo's world."""

from field_estimation.ros.gazebo.bindings import find_bindings, has_ros_gz_bridge

_MODULES = ("world_control_pb2", "boolean_pb2")


def main() -> int:
    """Run the node."""
    bindings = None if has_ros_gz_bridge() else find_bindings()
    loaded = bindings.load(_MODULES) if bindings else None  # which must come first
    from field_estimation.ros.gazebo.stepper import Stepper
    from field_estimation.ros.process import run_node

    return run_node(lambda: Stepper(loaded))
