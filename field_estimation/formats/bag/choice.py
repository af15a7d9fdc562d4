"""Choosing the topics of anyone's bag: which hold the value, and the pose that goes with each."""

import re
from fnmatch import fnmatchcase

from field_estimation.errors import InputError, suggest
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.bag.types import numeric_fields, types_for

FIX, ODOMETRY = "sensor_msgs/msg/NavSatFix", "nav_msgs/msg/Odometry"
#: Each type that says where a robot is, and the fields of its two coordinates.
POSE_TYPES = {
    ODOMETRY: ("pose.pose.position.x", "pose.pose.position.y"),
    "geometry_msgs/msg/PoseWithCovarianceStamped": ("pose.pose.position.x", "pose.pose.position.y"),
    "geometry_msgs/msg/PoseStamped": ("pose.position.x", "pose.position.y"),
    "geometry_msgs/msg/PoseWithCovariance": ("pose.position.x", "pose.position.y"),
    "geometry_msgs/msg/Pose": ("position.x", "position.y"),
    "geometry_msgs/msg/Pose2D": ("x", "y"),
    "turtlesim/msg/Pose": ("x", "y"),
    "turtlesim_msgs/msg/Pose": ("x", "y"),
    FIX: ("latitude", "longitude"),
}
_TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
#: Topics of poses that say where a robot should be, or was guessed to be.
_WISH = re.compile(r"(goal|goal_pose|goal_update|initialpose|setpoint\w*(/local)?)$")
#: ROS's own bookkeeping, which is no reading.
_DULL = ("rcl_interfaces/", "rosgraph_msgs/", "rosbag2_interfaces/", "tf2_msgs/", "tf/")


def listing(bag: Bag) -> str:
    """Return lines that say what could be mapped, and by which poses."""
    lines = []
    for name, topic in sorted(bag.topics.items()):
        if not topic.type.startswith(_DULL):
            store = types_for(topic.type, topic.definition)
            fields = numeric_fields(store, topic.type) if store else ["(the bag lacks its type)"]
            if fields:
                lines += [f"  {name} ({topic.type}, {topic.count} messages)"]
                lines += [f"    {name}.{field}" if store else f"    {field}" for field in fields]
    if not lines:
        topics = ", ".join(sorted(bag.topics))
        return f"It has nothing to map: no topic holds a reading that is a number ({topics})."
    poses = (
        ", ".join(_poses(bag) + ["tf"] * bool(tf_topics(bag))) or "none, so nothing can be mapped"
    )
    return "\n".join(["These could be mapped:", *lines, f"Topics for --pose: {poses}."])


def matching(bag: Bag, pattern: str, option: str) -> list[str]:
    """Return the topics that a name or a pattern stands for. Its first slash is optional."""
    found = [n for n in sorted(bag.topics) if fnmatchcase(n.lstrip("/"), pattern.lstrip("/"))]
    if not found:
        cure = suggest(pattern, sorted(bag.topics))
        raise InputError(f"{bag.path}: {option}: there are no messages on {pattern}. {cure}")
    return found


def _poses(bag: Bag) -> list[str]:
    return [name for name in sorted(bag.topics) if bag.topics[name].type in POSE_TYPES]


def tf_topics(bag: Bag, value: str | None = None) -> list[str]:
    """Return the topics of transforms: all, or those that a value may use, the nearest first."""
    found = [name for name in sorted(bag.topics) if bag.topics[name].type in _TF_TYPES]
    if value is None:
        return found
    own = [name for name in found if _shared(name, value) == _shared(name, name)]
    if not own and len({name.rpartition("/")[0] for name in found}) == 1:
        own = [name for name in found if not _is_anothers(bag, name, value)]
    return sorted(own, key=lambda name: -_shared(name, value))


def candidates(bag: Bag, values: list[str], pose: str | None) -> dict[str, list[str]]:
    """Return the pose topics that each value topic could go with: the nearest in namespace."""
    poses = _poses(bag)
    if pose:
        if not (named := [name for name in matching(bag, pose, "--pose") if name in poses]):
            choices = poses + ["tf"] * bool(tf_topics(bag))
            raise InputError(f"{bag.path}: --pose {pose} is no pose. {suggest(pose, choices)}")
        poses = named
        if len(values) == len(poses) == 1 and "*" not in pose:
            return {values[0]: poses}
    elif not (poses := [name for name in poses if name in values or not _WISH.search(name)]):
        return {}
    found = {}
    for value in values:
        own = [value] if value in poses else [n for n in poses if not _is_anothers(bag, n, value)]
        depth = max((_shared(value, name) for name in own), default=0)
        found[value] = [name for name in own if _shared(value, name) == depth]
    return found


def no_pose(bag: Bag, value: str) -> str:
    """Return why a value topic has no pose, and the cure."""
    if poses := _poses(bag):
        return f"no pose is in the namespace of {value}. Name one with --pose: {', '.join(poses)}."
    kinds = ", ".join(dict.fromkeys(name.rpartition("/")[2] for name in POSE_TYPES))
    return f"it does not say where the robot of {value} was. Record its tf, or one of: {kinds}."


def _is_anothers(bag: Bag, pose: str, value: str) -> bool:
    """Return whether the same sensor on another robot is nearer to a pose."""
    kind, last = bag.topics[value].type, value.rpartition("/")[2]
    return any(
        _shared(name, pose) > _shared(value, pose)
        for name, topic in bag.topics.items()
        if topic.type == kind and name.rpartition("/")[2] == last
    )


def _shared(first: str, second: str) -> int:
    """Return how many namespaces two topics share, from the root."""
    pairs = list(zip(*(name.strip("/").split("/")[:-1] for name in (first, second)), strict=False))
    return next((depth for depth, (a, b) in enumerate(pairs) if a != b), len(pairs))


def robot_names(pairs: dict[str, str]) -> dict[str, str]:
    """Name each value's robot by the namespace that it shares with its pose, or by its topic."""
    names = {v: "/".join(v.strip("/").split("/")[: _shared(v, p)]) for v, p in pairs.items()}
    if len(names) == 1:
        return {value: name or "robot" for value, name in names.items()}
    distinct = all(names.values()) and len(set(names.values())) == len(names)
    return names if distinct else {value: value.strip("/") for value in pairs}
