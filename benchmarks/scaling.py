"""Measure how the cost of a step grows with the fleet, and with the length of the mission.

The fleet is the adaptive sampling paper's, tiled: 8 robots and 9 stations on each unit square, with
a radio range 1% above the least that the mission needs.
"""

import argparse
import gc
import json
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from common import print_table, run_python

from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.network.messages import Consensus, FleetMessage, Message
from field_estimation.registry import least_range, load_mission
from field_estimation.studies.papers.adaptive.runs import Case

STEPS = 2
#: The steps of a long mission are averaged in runs of this many.
RUN = 20


def tiled(
    across: int, up: int, robots: int, steps: int, static: bool = False, **options: int
) -> Mission:
    """Return the paper's mission on a grid of its stations' cells, each a third of a metre wide."""
    paper = Case({"name": "adaptive"}, 40).mission().document
    width, height = across / 3, up / 3
    places = [[(i + 0.5) / 3, (j + 0.5) / 3] for i in range(across) for j in range(up)]
    settings = {
        "seed": 1,
        "area": {"polygon": [[0, 0], [width, 0], [width, height], [0, height]]},
        "schedule": {"steps": steps, "period": 1.0},
        "robots": paper["robots"] | {"count": robots},
        "stations": {"positions": places},
        "model": {key: part for key, part in paper["model"].items() if key != "time" or not static},
        "strategy": paper["strategy"] | options,
        "map": {"resolution": 0.025},
    }
    least = least_range(load_mission("gradient", settings))
    return load_mission("gradient", settings | {"radio.range": 1.01 * least})


def held(*things: object) -> int:
    """Return the bytes that some objects hold on to, apart from code, each counted once."""
    seen, left, total = set(), list(things), 0
    while left:
        thing = left.pop()
        if id(thing) not in seen and not isinstance(thing, type | ModuleType | FunctionType):
            seen.add(id(thing))
            total += sys.getsizeof(thing)
            left += [thing.base] if isinstance(thing, np.ndarray) else gc.get_referents(thing)
    return total


class Meter:
    """Charges CPU time to the message being delivered, and so tells consensus from the rest."""

    def __init__(self, mission: Mission) -> None:
        """Start at nothing."""
        self._graph = topology_of(mission).graph
        self.seconds, self.bytes = Counter[bool](), Counter[bool]()
        self.rounds = 0
        self._last, self._in_consensus = time.process_time(), False

    def __call__(self, message: Message) -> None:
        """Close the account of the message before."""
        now = time.process_time()
        self.seconds[self._in_consensus] += now - self._last
        self._last, self._in_consensus = now, False
        if isinstance(message, FleetMessage):
            self.bytes[isinstance(message, Consensus)] += message.size
        if isinstance(message, Consensus):
            self.rounds = max(self.rounds, message.round + 1)
            # The last round of a sum or a maximum sets off other work, so it counts with the rest.
            gains = len(self._graph.gains)
            ends = (message.round + 1) % (gains + self._graph.diameter) in (0, gains)
            self._in_consensus = not ends


def measure_fleet(tiles: int) -> dict[str, Any]:
    """Return the cost of the first steps on a square of tiles, for a station and a step."""
    mission = tiled(3 * tiles, 3 * tiles, 8 * tiles**2, 40)
    engine, topology, stations = LocalEngine(mission), topology_of(mission), 9 * tiles**2
    meter = engine.tap = Meter(mission)

    def stop(step: int) -> None:
        if step > STEPS:
            raise StopIteration

    with suppress(StopIteration):
        engine.run(stop)
    share = 1e-3 * stations * STEPS
    return {
        "robots": len(mission.robots.names),
        "stations": stations,
        "peers": topology.coupled.sum() / stations,
        "ms": meter.seconds[False] / share,
        "held": held(engine.members) / stations / 1e3,
        "sent": meter.bytes[False] / share / 1e6,
        "diameter": topology.graph.diameter,
        "rounds": meter.rounds,
        "consensus ms": meter.seconds[True] / share,
        "consensus sent": meter.bytes[True] / share / 1e6,
    }


def measure_length(steps: int, static: bool) -> list[tuple[int, float, float, float]]:
    """Return (step, ms a step, kB in the largest station, kB in the largest robot) for each run."""
    # A light plan keeps the run short, and leaves more of the time to what could grow.
    mission = tiled(2, 1, 2, steps + 2 * RUN, static, horizon=4, exchanges=2)
    engine, rows, start = LocalEngine(mission), [], time.process_time()
    shared = (mission, topology_of(mission))

    def note(step: int) -> None:
        nonlocal start
        if step % RUN == RUN // 2:
            ms = 1e3 * (time.process_time() - start) / min(step, RUN)
            sizes = {name: held(member, *shared) for name, member in engine.members.items()}
            kinds = (mission.stations.names, mission.robots.names)
            most = [(max(sizes[name] for name in names) - held(*shared)) / 1e3 for names in kinds]
            rows.append((step - RUN // 2, ms, *most))
            start = time.process_time()

    engine.run(note)
    return [row for row in rows if 0 < row[0] <= steps]


def draw(fleets: list[dict[str, Any]], lengths: dict[str, Any], path: Path) -> None:
    """Plot both measurements."""
    from matplotlib.figure import Figure  # it would count in each peak of memory

    figure = Figure(figsize=(12, 3.6), topology="constrained")
    size, speed, memory = figure.subplots(1, 3)
    robots = [fleet["robots"] for fleet in fleets]
    names = {"ms": "CPU", "held": "memory", "sent": "bytes sent", "rounds": "rounds of consensus"}
    for key, name in names.items():
        growth = [fleet[key] / fleets[0][key] for fleet in fleets]
        size.loglog(robots, growth, "o--" if key == "rounds" else "o-", label=name)
    size.minorticks_off()
    size.set_xticks(robots, map(str, robots))
    size.set_yticks([1, 2, 10, 40], ["1", "2", "10", "40"])
    size.set(title="A station's step", xlabel="robots", ylabel="times that with 8 robots")
    for (field, rows), colour in zip(lengths.items(), ("C4", "C5"), strict=True):
        steps, ms, station, robot = np.transpose(rows)
        speed.plot(steps, ms, colour, label=f"{field} field")
        memory.plot(steps, station, colour, label=f"station, {field}")
        memory.plot(steps, robot, colour, linestyle=":", label=f"robot, {field}")
    speed.set(title="CPU of a step", xlabel="step", ylabel="ms", ylim=0)
    memory.set(title="Memory of an agent", xlabel="step", ylabel="kB", ylim=0)
    for axes in figure.axes:
        axes.legend(frameon=False, fontsize="small")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)


def report(fleets: list[dict[str, Any]], lengths: dict[str, Any]) -> None:
    """Print both tables."""
    print("For a station and its share of the robots, in one step:\n")
    columns = {
        "robots": "robots",
        "stations": "stations",
        "peers": "peers",
        "ms": "CPU, ms",
        "held": "memory, kB",
        "sent": "sent, kB",
        "diameter": "diameter",
        "rounds": "rounds of consensus",
        "consensus ms": "their CPU, ms",
        "consensus sent": "their kB",
        "wall": "whole run, s",
        "megabytes": "its peak, MB",
    }
    print_table([*columns.values()], ([f"{round(f[key], 1):g}" for key in columns] for f in fleets))
    print("\nFor 2 robots and 2 stations, over the 40 steps round each step:\n")
    table = []
    for field, runs in lengths.items():
        rows = np.array(runs)
        for step in sorted({50, min(1000, rows[-1, 0]), rows[-1, 0]}):
            near = rows[np.argsort(np.abs(rows[:, 0] - step), kind="stable")[:2], 1:]
            table.append([field, *(f"{figure:.0f}" for figure in (step, *near.mean(axis=0)))])
    print_table(["field", "step", "CPU a step, ms", "a station, kB", "a robot, kB"], table)


def main() -> None:
    """Make each measurement in a process of its own."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="go to 800 robots and 2,000 steps")
    parser.add_argument("--plot", type=Path, help="write a picture to this file")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        kind, size = options.one[0], int(options.one[1])
        found = measure_fleet(size) if kind == "fleet" else measure_length(size, kind == "static")
        print(json.dumps(found))
        return
    tiles, steps = ((1, 2, 4, 10), 2000) if options.full else ((1, 2, 4), 320)
    runs = [run_python(__file__, "--one", "fleet", size) for size in tiles]
    fleets = [run.report | {"wall": run.wall, "megabytes": run.megabytes} for run in runs]
    fields = ("drifting", "static")
    lengths = {field: run_python(__file__, "--one", field, steps).report for field in fields}
    report(fleets, lengths)
    if options.plot:
        draw(fleets, lengths, options.plot)


if __name__ == "__main__":
    main()
