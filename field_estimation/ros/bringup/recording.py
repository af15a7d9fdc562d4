"""What a fleet's bag holds, where it goes, and how `ros2 bag` is told so."""

import logging
import re
from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import yaml

from field_estimation.errors import InputError
from field_estimation.export.folder import writing_to
from field_estimation.formats.scratch import scratch_folder
from field_estimation.formats.wire import MISSION_TOPIC, UNRECORDED, topic_name
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.network.onboard import OnboardMessage
from field_estimation.ros.middleware import is_humble
from field_estimation.simulation.lockstep import Status

#: The nodes that write a bag: this package's own, and that of `ros2 bag record`.
RECORDER, ROSBAG_RECORDER = "recorder", "rosbag2_recorder"
#: Modules with kinds of message that loading a mission does not bring in.
_KINDS = ("network.beacon", "network.control", "simulation.radio")
_NO_KEYBOARD = "--disable-keyboard-controls"


def claim_bag(folder: Path, overwrite: bool) -> Path:
    """Return where a run folder's bag goes, with nothing in the way."""
    bag = folder / "bag"
    if bag.exists() and not overwrite:
        raise InputError(f"{bag} exists already. Choose another folder, or ask to overwrite.")
    with writing_to(bag, InputError):
        if bag.exists():
            for path in (*bag.glob("metadata.yaml"), *bag.glob("bag*.mcap")):
                path.unlink()
            bag.rmdir()
    return bag


def fleet_topics(mission: Mission) -> dict[str, tuple[type[Message], str]]:
    """Return the kind of message on each topic that a bag may hold, and its robot or ""."""
    for module in _KINDS:
        import_module(f"field_estimation.{module}")
    kinds = [Message]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return {
        topic_name(kind, robot): (kind, robot)
        for kind in kinds
        if hasattr(kind, "topic") and not issubclass(kind, UNRECORDED)
        for robot in (mission.robots.names if issubclass(kind, OnboardMessage) else ("",))
    }


def published_topics(statuses: Iterable[Status]) -> set[str]:
    """Return the fleet's topics that some nodes write. A recorder must be on all at the start."""
    topics = {topic for status in statuses for topic in status.published_topics}
    return {topic for topic in topics if not topic.endswith(f"/{UNRECORDED.topic}")}


def record_arguments(mission: Mission, bag: Path, namespace: str, lockstep: bool) -> list[str]:
    """Return the arguments of `ros2` that record a fleet, and no other that is beside it."""
    prefix, topics = namespace.rstrip("/") + "/", fleet_topics(mission)
    names = [MISSION_TOPIC, *topics]
    # A live robot's own topics are its hardware's, so their quality of service is not ours.
    loose = [prefix + name for name, (_, robot) in topics.items() if robot and not lockstep]
    arguments = [
        *("bag", "record", "--output", str(bag), "--storage", "mcap"),
        *("--regex", f"^{re.escape(prefix)}({'|'.join(names)})$"),
        *shared_arguments([prefix + name for name in names], loose),
    ]
    if is_humble():  # whose recorder, unlike its player, has no keyboard controls
        arguments.remove(_NO_KEYBOARD)
    return arguments


def shared_arguments(topics: Iterable[str], loose: Iterable[str] = ()) -> list[str]:
    """Return arguments to record or play. By itself rosbag2 queues 10 messages, and loses more."""
    arguments = [_NO_KEYBOARD]
    if not _takes_profiles():
        logging.getLogger("field_estimation").warning(
            "This rosbag2 was not built with this rclpy, so its queues cannot be made longer, and "
            "a burst of more than 10 messages may be lost. Install both from one source."
        )
        return arguments
    kept = {"history": "keep_all", "reliability": "reliable", "durability": "transient_local"}
    any_writer = kept | {"reliability": "best_effort", "durability": "volatile"}
    profiles = {name: dict(kept) for name in topics} | {name: dict(any_writer) for name in loose}
    path = scratch_folder() / "qos.yaml"
    path.write_text(yaml.safe_dump(profiles), encoding="utf-8")
    return ["--qos-profile-overrides-path", str(path), *arguments]


def _takes_profiles() -> bool:
    """Return False if `ros2 bag` would end at once on being given a quality of service."""
    if not find_spec("rosbag2_py"):
        return True
    profile = import_module("rclpy.qos").QoSProfile(depth=1)
    try:
        import_module("rosbag2_py").RecordOptions().topic_qos_profile_overrides = {"/a": profile}
    except RuntimeError:
        return False
    return True


def require_rosbag() -> None:
    """Raise InputError unless there is a `ros2 bag`."""
    if not find_spec("ros2bag"):
        raise InputError("`ros2 bag` is not installed. Install ros-$ROS_DISTRO-rosbag2.")
