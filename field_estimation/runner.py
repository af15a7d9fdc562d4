"""Running a mission on any engine, into a run folder."""

import json
import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from field_estimation.errors import InputError, RunError, suggest
from field_estimation.export.folder import claim_folder, save_readings, write_results, writing_to
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission
from field_estimation.results.outcome import Run
from field_estimation.results.packed_mission import pack_mission
from field_estimation.results.result import Result
from field_estimation.ros.bringup.fleet import Options, Process, awaiting, prepare_fleet
from field_estimation.ros.bringup.recording import RECORDER, claim_bag
from field_estimation.ros.bringup.supervisor import supervise
from field_estimation.ros.gazebo.launching import prepare_gazebo

ENGINES = ("local", "ros", "gazebo")
_log = logging.getLogger("field_estimation")


def run(
    mission: Mission | str | Path,
    out: str | Path | None = None,
    *,
    engine: str = "local",
    overwrite: bool = False,
    record: bool = False,
    on_step: Callable[[int], None] = lambda step: None,
    speed: float = 0.0,
    domain: int | None = None,
    network: bool = False,
    processes: int | None = None,
    gui: bool = False,
) -> Run:
    """Simulate a mission, and write its run folder. An interrupted run writes what it has.

    Args:
        mission: What `load_mission` returns, or what it takes.
        out: The run folder. By default a new one under runs/.
        engine: "local", in this process, "ros", as separate ROS 2 processes, or "gazebo", as
            those with robots in Gazebo. What is said of ROS below holds for both.
        overwrite: Whether to replace a result that is already in `out`.
        record: Whether to write a rosbag2 too, to bag/ in the run folder.
        on_step: Called with the number of each step as its samples come in.
        speed: On ROS, seconds of mission time in a second. 0 is as fast as the agents can go.
        domain: On ROS, the domain. By default a free one.
        network: On ROS, whether other computers may see the fleet.
        processes: On ROS, how many processes the agents share. By default one each, or in a fleet
            of more than 20, one a core. Not in Gazebo.
        gui: In Gazebo, whether to open its window.
    """
    if engine not in ENGINES:
        raise InputError(f"There is no engine '{engine}'. {suggest(engine, ENGINES)}")
    if not isinstance(mission, Mission):
        mission = load_mission(mission)
    options = Options(speed, domain, network, processes)
    _check_choices(engine, options, record, gui)
    if engine != "local":
        if engine == "gazebo":
            fleet = prepare_gazebo(mission, out, overwrite, options, gui)
        else:
            fleet = prepare_fleet(mission, out, overwrite, options)
        folder = fleet.folder
        if record:
            own = {"mission": fleet.mission_file, "lockstep": True, "title": mission.name}
            recorder = Process(RECORDER, RECORDER, own | {"bag": str(claim_bag(folder, overwrite))})
            fleet = replace(fleet, processes=[*awaiting(fleet.processes, RECORDER), recorder])
        _log.info(fleet.greeting)
        go = partial(supervise, fleet, on_step, _log.warning)
    else:
        local = LocalEngine(mission)
        folder = claim_folder(mission, out, overwrite)
        bag = claim_bag(folder, overwrite) if record else None
        go = partial(_run_locally, local, folder, bag, on_step)
    summary = folder / "summary.json"
    try:
        go()
    except (KeyboardInterrupt, RunError):
        if summary.exists():
            _log.warning("The mission so far is in %s.", folder)
        raise
    if not summary.exists():
        raise RunError("No robot took a sample, so there is no map. Check the mission's faults.")
    return Run(folder, json.loads(summary.read_text(encoding="utf-8")))


def _check_choices(engine: str, options: Options, record: bool, gui: bool) -> None:
    """Refuse what the engine would ignore."""
    if engine == "local" and options != Options():
        raise InputError("speed, domain, network and processes are for the ros engine. Choose it.")
    if gui and engine != "gazebo":
        raise InputError("gui opens Gazebo's window. Choose the gazebo engine, or leave it out.")
    if engine == "gazebo" and options.processes is not None:
        raise InputError("In Gazebo each agent has a process of its own. Leave out processes.")
    if engine == "gazebo" and record:
        raise InputError(
            "In Gazebo it takes rosbag2 to record. Use `ros2 launch field_estimation "
            "gazebo.launch.py record:=true`, or leave out record."
        )


def _run_locally(
    engine: LocalEngine, folder: Path, bag: Path | None, on_step: Callable[[int], None]
) -> None:
    try:
        with ExitStack() as recording:
            if bag:
                from field_estimation.formats.bag.writer import BagWriter  # which is slow to import

                recording.enter_context(writing_to(bag))
                text, steps = pack_mission(engine.mission, "local"), engine.mission.schedule.steps
                engine.tap = recording.enter_context(closing(BagWriter(bag, text, steps))).write
            engine.run(on_step)
    finally:
        if engine.record.samples:
            write_results(Result(engine.record), folder)
        elif saved := save_readings(engine.record, folder):
            _log.warning(saved)
