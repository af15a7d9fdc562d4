"""Print what ROS 2 nodes cost: the time from sample to waypoint, memory, and CPU while they wait.

    python3 tools/env.py run python benchmarks/nodes.py [MISSION] [--full] [--only PART]

The default mission is that of Graham and Cortes, with 8 robots and 9 stations, cut to 12 steps.
`--full` runs all 40, and the 60 agents as separate processes too. It needs Linux, for /proc.
"""

import argparse
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from common import print_table

from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Sample, Waypoints
from field_estimation.network.onboard import Odometry
from field_estimation.registry import agent_names, load_mission
from field_estimation.ros.bringup.fleet import (
    Fleet,
    Options,
    prepare_fleet,
    prepare_live_fleet,
    with_parameters,
)
from field_estimation.ros.bringup.supervisor import command
from field_estimation.simulation.lockstep import Status
from field_estimation.studies.papers.adaptive.runs import Case

#: Seconds: for which waiting is measured, between a base's poses, and at most for one fleet.
WAIT, POSE_PERIOD, LIMIT = 5.0, 0.05, 900.0
KINDS = ("robot", "station", "field_server", "simulator", "monitor")
Row = tuple[str, ...]


class Bench:
    """A fleet's processes, and a `node` in its domain that listens to them."""

    def __init__(self, fleet: Fleet, node: Any) -> None:
        """Start none yet."""
        from field_estimation.ros import qos

        self.fleet, self.node, self._all = fleet, node, qos.READ_ALL
        self.running: dict[str, subprocess.Popen[bytes]] = {}
        self.megabytes: dict[str, float] = {}
        self.born = time.monotonic()

    def start(self, but: str = "") -> None:
        """Start each process that does not run yet."""
        for each in self.fleet.processes:
            if each.name not in (but, *self.running):
                with (self.fleet.folder / f"{each.name}.log").open("wb") as log:
                    self.running[each.name] = subprocess.Popen(command(each), stderr=log)

    def listen(self, kind: Any) -> Callable[[], list[tuple[Any, dict[str, int]]]]:
        """Return a function that gives a topic's new messages, with the times that DDS noted."""
        from field_estimation.ros.convert import ros_type

        reader = self.node.create_subscription(ros_type(kind), kind.topic, lambda _: 0, self._all)
        return lambda: list(iter(lambda: reader.handle.take_message(ros_type(kind), False), None))

    def until(self, ready: Callable[[], bool], pause: float = 0.2) -> None:
        """Wait, and note each node's peak resident memory meanwhile."""
        while not ready():
            for name, child in self.running.items():
                if child.poll() or time.monotonic() > self.born + LIMIT:
                    log = (self.fleet.folder / f"{name}.log").read_text()
                    raise SystemExit(f"{name} failed, or the fleet did not finish.\n{log}")
                if child.returncode is None:
                    peak = Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2]
                    if peak:
                        self.megabytes[name] = int(peak.split()[0]) * 1024 / 1e6
            time.sleep(pause)

    def settle(self) -> None:
        """Wait until every node has been up for long enough to have found the others."""
        statuses, heard = self.listen(Status), dict.fromkeys(self.running, 0)

        def are_up() -> bool:
            for status, _ in statuses():
                heard[status.node] += 1
            return min(heard.values()) > 3

        self.until(are_up)

    def shares(self) -> dict[str, float]:
        """Return the percentage of a core that each node uses in the next `WAIT` seconds."""
        before = {name: _cpu_seconds(child.pid) for name, child in self.running.items()}
        time.sleep(WAIT)
        return {n: 100 * (_cpu_seconds(c.pid) - before[n]) / WAIT for n, c in self.running.items()}

    def finish(self, mission: Mission) -> None:
        """Run to the end, and check the samples against those of the local engine."""
        self.until(lambda: self.running["monitor"].poll() == 0)
        self.seconds = time.monotonic() - self.born
        table = self.fleet.folder / "samples.csv"
        found = np.loadtxt(table, delimiter=",", skiprows=1, usecols=(3, 4, 5))
        expected = [(s.x, s.y, s.value) for s in LocalEngine(mission).run().samples]
        np.testing.assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0), atol=1e-9)


def _cpu_seconds(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


@contextmanager
def bench_of(prepare: Callable[[Path], Fleet]) -> Iterator[Bench]:
    """Join the domain of a new fleet, and end its processes afterwards."""
    import rclpy

    with TemporaryDirectory() as folder:
        fleet = prepare(Path(folder, "run"))
        os.environ.update(fleet.variables)
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
        bench = Bench(fleet, rclpy.create_node("benchmark"))
        try:
            yield bench
        finally:
            for child in bench.running.values():
                child.kill()
                child.wait()
            bench.node.destroy_node()
            rclpy.shutdown()
            fleet.domain.release()


def by_kind(title: str, figures: dict[str, float], form: str) -> Row:
    """Return a row with the largest figure of each kind of node."""
    found = ([v for name, v in figures.items() if name.startswith(kind)] for kind in KINDS)
    return title, *(form.format(max(values)) if values else "" for values in found)


def lockstep(mission: Mission, rows: list[Row]) -> Iterator[str]:
    """Measure a fleet that first waits for its last robot, and then runs its mission."""
    options = Options(processes=len(agent_names(mission)))
    with bench_of(lambda out: prepare_fleet(mission, out, False, options)) as bench:
        samples, waypoints = bench.listen(Sample), bench.listen(Waypoints)
        bench.start(but=mission.robots.names[-1])
        bench.settle()
        rows.append(by_kind("CPU while waiting, in lockstep", bench.shares(), "{:.1f}%"))
        ready = [child.pid for name, child in bench.running.items() if name != "monitor"]
        before = sum(map(_cpu_seconds, ready))
        bench.start()
        bench.finish(mission)
        busy = (sum(map(_cpu_seconds, ready)) - before) / mission.schedule.steps
        sent = {(s.sender, s.step): times["source_timestamp"] for s, times in samples()}
        waits = [t["received_timestamp"] - sent[w.recipients[0], w.step] for w, t in waypoints()]
        rows.append(by_kind("peak resident memory, in lockstep", bench.megabytes, "{:.0f} MB"))
    median, high = np.percentile(waits, [50, 95]) / 1e9
    yield (
        f"From sample to waypoint: median {median:.2f} s of wall time, 95% within {high:.2f} s "
        f"({len(waits)} waypoints). The simulator skips the listening windows, which on a real "
        f"clock add {2 * mission.window:.2g} s. A step takes {busy:.2f} s of CPU, without the "
        "monitor and the last robot."
    )


def live(mission: Mission, rows: list[Row]) -> Iterator[str]:
    """Measure a fleet on the computer's clock, with bases at rest, as it waits for the start."""
    from field_estimation.ros.convert import ros_type, to_ros

    def prepare(out: Path) -> Fleet:
        fleet = prepare_live_fleet(mission, out, False, Options())
        every = tuple(each.executable for each in fleet.processes)
        processes = with_parameters(fleet.processes, every, use_sim_time=False, autostart=False)
        return replace(fleet, processes=processes)

    with bench_of(prepare) as bench, ThreadPoolExecutor(1) as pool:
        topics = (f"{robot}/{Odometry.topic}" for robot in mission.robots.names)
        writers = [bench.node.create_publisher(ros_type(Odometry), topic, 10) for topic in topics]
        bench.start()
        measured = pool.submit(lambda: bench.settle() or bench.shares())
        while not wait([measured], POSE_PERIOD).done:
            for writer, (x, y) in zip(writers, mission.robots.starts.tolist(), strict=True):
                writer.publish(to_ros(Odometry(stamp=time.time(), robot="", x=x, y=y, heading=0.0)))
        rows.append(by_kind("CPU while waiting, live", measured.result(), "{:.1f}%"))
        rows.append(by_kind("peak resident memory, live", bench.megabytes, "{:.0f} MB"))
    yield f"Live, each robot gets a pose and a reading {1 / POSE_PERIOD:.0f} times a second."


def sixty(processes: int | None) -> Iterator[str]:
    """Run 40 robots and 20 stations for 5 steps, at the density of the default mission."""
    side = 5**0.5
    sizes = {
        "area": {"polygon": [[0, 0], [side, 0], [side, side], [0, side]]},
        "robots.count": 40,
        "stations": {"count": 20},
    }
    mission = load_mission("gradient", Case({"name": "adaptive"}, 5).mission().document | sizes)
    options = Options(processes=processes)
    with bench_of(lambda out: prepare_fleet(mission, out, False, options)) as bench:
        bench.start()
        bench.finish(mission)
        summary = json.loads((bench.fleet.folder / "summary.json").read_text())
    yield (
        f"60 agents in {len(bench.running) - 3} processes: {summary['samples']} samples in "
        f"{bench.seconds:.0f} s, start included, and {sum(bench.megabytes.values()):,.0f} MB."
    )


def main() -> None:
    """Print the figures, and how busy the computer was."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", nargs="?")
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--only", choices=("lockstep", "live", "packed", "separate"))
    arguments, rows = parser.parse_args(), []
    if not find_spec("rclpy"):
        print("Skipped: it needs ROS 2.")
        return
    paper = Case({"name": "adaptive"}, steps=40 if arguments.full else 12, stations=9)
    mission = load_mission(arguments.mission) if arguments.mission else paper.mission()
    parts = {
        "lockstep": lockstep(mission, rows),
        "live": live(mission, rows),
        "packed": sixty(None),
    }
    if arguments.full or arguments.only:
        parts["separate"] = sixty(60)
    print(f"{os.cpu_count()} cores, with a load of {os.getloadavg()[0]:.1f} before the start.\n")
    for name in [arguments.only] if arguments.only else parts:
        print("-", *parts[name], flush=True)
    if rows:
        print()
        print_table(("the most of any", *KINDS), rows)


if __name__ == "__main__":
    main()
