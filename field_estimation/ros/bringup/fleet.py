"""The processes of a simulated fleet. `run --engine ros` and the launch files start these."""

import math
import os
import sys
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.export.folder import claim_folder
from field_estimation.mission.mission import Mission
from field_estimation.registry import agent_names
from field_estimation.ros.isolation import PARENT, Domain, loopback_variables
from field_estimation.simulation.fields.true_field import true_field

PACKAGE = "field_estimation"
#: A domain has ports for 120 processes on one computer. Some are left for the rest and for tools.
MOST_PROCESSES = 110
#: A fleet with more agents than this shares processes, unless it is told not to.
MOST_ALONE = 20
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Options:
    """How to run a simulated fleet.

    Attributes:
        speed: Seconds of mission time in a second. 0 is as fast as the agents can go.
        domain: The ROS domain. None is a free one.
        network: Whether nodes may be seen from other computers.
        processes: How many processes the agents share, in lockstep. None is what suits the fleet.
    """

    speed: float = 0.0
    domain: int | None = None
    network: bool = False
    processes: int | None = None


class Role(Enum):
    """What the end of a process means for the others."""

    LEADS = auto()  #: they end with it
    NEEDED = auto()  #: they cannot go on, so the run has failed
    OPTIONAL = auto()  #: nothing


@dataclass(frozen=True)
class Process:
    """One node, or if it has no `package`, a program on the path that is no ROS node.

    Attributes:
        arguments: What comes after the executable on the command line.
        profile: A file of parameters, which `parameters` override.
        namespace: Its own, inside the fleet's.
        cwd: The folder that it starts in, if that matters.
    """

    executable: str
    name: str
    parameters: dict[str, Any] = field(default_factory=dict)
    role: Role = Role.NEEDED
    package: str | None = PACKAGE
    arguments: tuple[str, ...] = ()
    profile: Path | None = None
    namespace: str = ""
    cwd: Path | None = None


@dataclass(frozen=True, kw_only=True)
class Launch:
    """Processes, what they add to the environment, and the run folder if it is claimed already."""

    processes: list[Process]
    variables: dict[str, str]
    mission_file: str
    folder: Path | None
    advice: str = ""

    @property
    def greeting(self) -> str:
        """What to tell the user."""
        return self.advice


@dataclass(frozen=True, kw_only=True)
class Fleet(Launch):
    """A simulated fleet. Its claim on a domain lasts as long as it does.

    Nodes read the run folder's copy of the mission, which has every override in it.
    """

    folder: Path
    domain: Domain

    @property
    def greeting(self) -> str:
        """Where a user finds the fleet's topics, and any advice."""
        where = " on this computer alone" if "ROS_STATIC_PEERS" in self.variables else ""
        count, number = len(self.processes), self.domain.number
        return f"{count} nodes run{where}, with ROS_DOMAIN_ID={number}. {self.advice}".strip()

    def plus(self, *processes: Process, **variables: str) -> "Fleet":
        """Return the fleet with more processes, and more environment variables for all."""
        return replace(
            self, processes=[*self.processes, *processes], variables=self.variables | variables
        )


def with_parameters(
    processes: list[Process], executables: tuple[str, ...], **parameters: Any
) -> list[Process]:
    """Return the processes, with more parameters for those that run one of the `executables`."""
    return [
        replace(each, parameters=each.parameters | parameters)
        if each.executable in executables
        else each
        for each in processes
    ]


def awaiting(processes: list[Process], recorder: str) -> list[Process]:
    """Return the processes, of which those that start a fleet wait for a recorder."""
    return with_parameters(processes, ("simulator", "monitor"), recorder=recorder)


def tether(process: Process) -> list[str]:
    """Return what goes before a process's command, so that it ends cleanly, and with its parent."""
    # Gazebo has nothing to save, and misses a polite signal that comes while it starts.
    last_signal = "SIGKILL" if process.executable == "gz" else "SIGTERM"
    script = str(Path(__file__).with_name("tether.py"))
    return [sys.executable, "-ISB", script, "node" if process.package == PACKAGE else last_signal]


def node_variables() -> dict[str, str]:
    """Return the environment variables for a node that this process starts."""
    return _ONE_THREAD | {PARENT: str(os.getpid())}


def prepare_fleet(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options
) -> Fleet:
    """Return a fleet that runs in lockstep with the built-in simulator."""
    groups = share_out(agent_names(mission), options.processes)
    _check(mission, options, len(groups))
    fleet = claim_fleet(mission, out, overwrite, options)
    shared = {"mission": fleet.mission_file, "lockstep": True}
    agents = [
        Process("robot", f"agents_{number}", shared | {"agents": ",".join(group)})
        if len(group) > 1
        else Process(_executable(group[0], mission), group[0], shared)
        for number, group in enumerate(groups, start=1)
    ]
    return fleet.plus(
        monitor_of(mission, fleet, shared),
        Process("simulator", "simulator", {**shared, "speed": float(options.speed)}),
        Process("field_server", "field_server", shared),
        *agents,
    )


def prepare_live_fleet(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options
) -> Fleet:
    """Return a fleet for another simulator than the built-in one. Add it with `Fleet.plus`.

    It must publish /clock and each robot's `odom`, in the working frame, and obey each `cmd_vel`.
    The fleet starts once all are ready, and goes on without an agent that ends.
    """
    names = agent_names(mission)
    _check(mission, options, len(names))
    fleet = claim_fleet(mission, out, overwrite, options)
    shared = {"mission": fleet.mission_file, "use_sim_time": True}
    own = {"robot": {"pose_origin": "map"}, "station": {}}
    kinds = {name: _executable(name, mission) for name in names}
    return fleet.plus(
        monitor_of(mission, fleet, shared | {"autostart": True}),
        Process("field_server", "field_server", shared),
        *(Process(kind, name, shared | own[kind], Role.OPTIONAL) for name, kind in kinds.items()),
    )


def share_out(agents: tuple[str, ...], processes: int | None) -> list[tuple[str, ...]]:
    """Return the agents of each process. Dealing them in turn spreads the stations' work."""
    if processes is None:
        # Each process reads every broadcast, so more than one a core only adds work.
        cores = min(os.cpu_count() or 1, MOST_ALONE)
        processes = len(agents) if len(agents) <= MOST_ALONE else cores
    if processes < 1:
        raise InputError(f"The number of processes must be 1 or more, not {processes}.")
    return [agents[first::processes] for first in range(min(processes, len(agents)))]


def _executable(agent: str, mission: Mission) -> str:
    return "robot" if agent in mission.robots.names else "station"


def monitor_of(mission: Mission, fleet: Fleet, shared: dict[str, Any]) -> Process:
    """Return the monitor that writes a fleet's run folder."""
    results = {"out": str(fleet.folder), "title": mission.name}
    return Process("monitor", "monitor", shared | results, Role.LEADS)


def claim_fleet(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options
) -> Fleet:
    """Return a run folder and a domain, with no process yet."""
    domain = Domain.choose(options.domain)
    variables = node_variables() | {"ROS_DOMAIN_ID": str(domain.number)}
    if not options.network:
        variables |= loopback_variables()
    folder = claim_folder(mission, out, overwrite)
    copy = str(folder / "mission.yaml")
    return Fleet(processes=[], variables=variables, mission_file=copy, folder=folder, domain=domain)


def require_ros(engine: str = "ros") -> None:
    """Raise InputError unless nodes can be run."""
    if not (find_spec("rclpy") and find_spec("field_estimation.msg")):
        raise InputError(
            f"The {engine} engine needs ROS 2 and this package's messages. Source a workspace in "
            "which colcon has built it, or run `make demo`, or use --engine local."
        )


def _check(mission: Mission, options: Options, processes: int) -> None:
    """Refuse what would make a node fail."""
    require_ros()
    if not 0 <= options.speed < math.inf:
        raise InputError(f"The speed must be zero or more, not {options.speed}.")
    if processes > MOST_PROCESSES:
        raise InputError(
            f"The agents would run in {processes} processes, and a ROS domain has room for "
            f"{MOST_PROCESSES} on one computer. Use fewer processes, robots or stations."
        )
    if mission.schedule.due(mission.schedule.steps + 2) >= 2**31:
        raise InputError("The mission outlasts a ROS time stamp. Shorten schedule.period.")
    true_field(mission)
