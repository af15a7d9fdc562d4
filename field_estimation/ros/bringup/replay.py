"""What replay.launch.py starts: a player and a monitor, where no robot can hear them."""

import math
from pathlib import Path

from field_estimation.errors import InputError
from field_estimation.formats.wire import MISSION_TOPIC
from field_estimation.network.beacon import Beacon
from field_estimation.network.messages import Waypoints
from field_estimation.results.record import Record
from field_estimation.results.recorded import RecordedFleet, find_fleet
from field_estimation.ros.bringup.fleet import (
    Fleet,
    Options,
    Process,
    Role,
    claim_fleet,
    monitor_of,
)
from field_estimation.ros.bringup.launching import Values, common_arguments, flag, namespace, number
from field_estimation.ros.bringup.recording import require_rosbag, shared_arguments

#: All that is ever played: what the monitor reads. Nothing here moves a base or starts a fleet.
REPLAYED = (*Record.hears, Beacon, Waypoints)
REPLAY_ARGUMENTS = {
    "bag": (None, "A bag of a fleet: its folder, or an .mcap or .db3 file."),
    **{key: each for key, each in common_arguments("").items() if key not in ("mission", "record")},
    "speed": ("1", "Seconds of the bag in a second."),
    "loop": ("false", "Whether to play it again and again, until Ctrl-C."),
}


def play_arguments(fleet: RecordedFleet, values: Values) -> list[str]:
    """Return the arguments of `ros2` that play a fleet into the launch's namespace."""
    if not 0 < (speed := number(values, "speed")) < math.inf:
        raise InputError(f"speed:={values['speed']} must be above zero.")
    if not fleet.topics(Record.hears):
        raise InputError(f"{fleet.bag.path} holds no sample, so there is nothing to replay.")
    topics = [fleet.prefix + MISSION_TOPIC, *fleet.topics(REPLAYED)]
    moves = [f"{name}:={namespace(values, name.removeprefix(fleet.prefix))}" for name in topics]
    return [
        *("bag", "play", str(fleet.bag.path.absolute()), "--clock", "--rate", str(speed)),
        *("--start-paused", "--wait-for-all-acked", "10000"),  # the monitor resumes it
        *["--loop"] * flag(values, "loop"),
        *shared_arguments(topics),
        *("--topics", *topics, "--remap", *moves),
    ]


def replay_launch(values: Values) -> Fleet:
    """Return the launch. It always stays on loopback, in a domain that nothing else is in."""
    require_rosbag()
    recorded = find_fleet(Path(values["bag"]).expanduser(), namespace(values))
    play = tuple(play_arguments(recorded, values))
    fleet = claim_fleet(recorded.mission, values["out"], flag(values, "overwrite"), Options())
    settings = {"mission": fleet.mission_file, "replay": True, "use_sim_time": True}
    player = Process("ros2", "player", role=Role.OPTIONAL, package=None, arguments=play)
    return fleet.plus(monitor_of(recorded.mission, fleet, settings), player)
