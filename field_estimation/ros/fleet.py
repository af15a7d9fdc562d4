"""The processes of a simulated fleet. `run --engine ros` and sim.launch.py both start these."""

import math
import os
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.mission.mission import Mission
from field_estimation.results.folder import claim_folder
from field_estimation.ros.isolation import Domain, loopback_variables
from field_estimation.strategies.registry import station_names
from field_estimation.world.fields import true_field

#: A node ends when the process with the id in this variable is not its parent any more.
PARENT = "FIELD_ESTIMATION_PARENT"
#: What the monitor logs as each step begins.
STEP_LINE = "step {} of {}"
#: A domain has ports for 120 processes on one computer. A few are left for tools.
MOST_PROCESSES = 115
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Options:
    """How to run a simulated fleet.

    Attributes:
        speed: Seconds of mission time in a second. 0 is as fast as the agents can go.
        domain: The ROS domain. None is a free one.
        network: Whether nodes may be seen from other computers.
    """

    speed: float = 0.0
    domain: int | None = None
    network: bool = False


@dataclass(frozen=True)
class Process:
    """One node."""

    executable: str
    name: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Fleet:
    """The nodes, what they add to the environment, and where the monitor writes."""

    processes: list[Process]
    variables: dict[str, str]
    folder: Path
    domain: Domain

    @property
    def whereabouts(self) -> str:
        """A sentence that tells a user where to find the fleet's topics."""
        where = " on this computer alone" if "ROS_STATIC_PEERS" in self.variables else ""
        return f"{len(self.processes)} nodes run{where}, with ROS_DOMAIN_ID={self.domain.number}."


def prepare_fleet(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options
) -> Fleet:
    """Check what would make a node fail, claim a run folder and a domain, and list the nodes."""
    agents = [("robot", name) for name in mission.robots.names]
    agents += [("station", name) for name in station_names(mission)]
    _check(mission, options, len(agents) + 3)
    domain = Domain.choose(options.domain)
    folder = claim_folder(mission, out, overwrite)
    # The run folder's copy has every override in it.
    shared = {"mission": str(folder / "mission.yaml"), "lockstep": True}
    results = {"out": str(folder), "title": mission.name}
    processes = [
        Process("monitor", "monitor", shared | results),
        Process("simulator", "simulator", {**shared, "speed": float(options.speed)}),
        Process("field_server", "field_server", shared),
        *(Process(executable, name, shared) for executable, name in agents),
    ]
    variables = _ONE_THREAD | {"ROS_DOMAIN_ID": str(domain.number), PARENT: str(os.getpid())}
    if not options.network:
        variables |= loopback_variables()
    return Fleet(processes, variables, folder, domain)


def _check(mission: Mission, options: Options, processes: int) -> None:
    if not (find_spec("rclpy") and find_spec("field_estimation.msg")):
        raise InputError(
            "The ros engine needs ROS 2 and this package's messages. Source a workspace in which "
            "colcon has built it, or run `make demo`, or use --engine local."
        )
    if not 0 <= options.speed < math.inf:
        raise InputError(f"The speed must be zero or more, not {options.speed}.")
    if processes > MOST_PROCESSES:
        raise InputError(
            f"This fleet has {processes} nodes, and a ROS domain holds {MOST_PROCESSES} on one "
            "computer. Use fewer robots or stations, or the local engine."
        )
    if mission.schedule.due(mission.schedule.steps + 2) >= 2**31:
        raise InputError("The mission outlasts a ROS time stamp. Shorten schedule.period.")
    true_field(mission)
