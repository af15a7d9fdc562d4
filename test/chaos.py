"""Random missions with random faults, and what must hold of each.

PYTHONPATH=. python test/chaos.py 1000
"""

import copy
import sys

import numpy as np
import shapely

from field_estimation.formats.scratch import scratch_folder
from field_estimation.network.messages import Readings, Sample
from field_estimation.registry import NAMES, find_strategy, load_mission
from field_estimation.studies.parallel import run_all
from fleet import Run
from support import SMALL, small_mission

AREAS = [
    [[0, 0], [10, 0], [10, 8], [0, 8]],
    [[0, 0], [9, 1], [3, 7]],
    [[0, 0], [7, 0], [7, 3], [0, 3]],
]
#: For the strategies that can: a hall with a pillar and a thin wall, two rooms, and a bend.
OBSTRUCTED = [
    {
        "polygon": AREAS[0],
        "holes": [[[2, 2], [4, 2], [3, 5]], [[6, 1], [6.1, 1], [6.1, 7], [6, 7]]],
    },
    {"polygon": [[0, 0], [4, 0], [4, 2], [6, 2], [6, 0], [9, 0], [9, 4], [5, 2.9], [0, 4]]},
    {"polygon": [[0, 0], [9, 0], [9, 8], [7.5, 8], [7.5, 1.5], [0, 1.5]]},
]
SENSORS = [{}, {}, {"rate": 1.3}, {"rate": 5, "delay": 1, "time_constant": 2, "offset": [0.2, 0.1]}]
OBJECTIVES = [
    {},
    {},
    {"objective": {"kind": "level", "value": 0.3}},
    {"objective": {"kind": "maximum"}},
    {"model__stationary": False},
]
OPTIONS = {
    "gradient": {"iterations": 1, "accuracy": 0.01, "broadcast": True},
    "trajectories": {"iterations": 2, "horizon": 3},
    "adaptive": {"horizon": 3, "exchanges": 2},
}


def random_faults(rng, robots, stations, steps):
    agents, faults, taken = [*robots, *stations], [], set()
    for _ in range(rng.integers(1, 6)):
        event = str(
            rng.choice(["stop", "crash", "crash", "stall", "blind", "spike", "split", "split"])
        )
        pool = robots if event in ("stall", "blind", "spike") else agents
        count = rng.integers(1, len(pool)) if event == "split" else rng.choice([1, 1, 2])
        targets = sorted(map(str, rng.choice(pool, min(count, len(pool)), replace=False)))
        if tuple(targets) in taken:
            continue
        taken.add(tuple(targets))
        # Some fall between the messages of a step, and some while robots drive.
        start, end = np.sort(rng.choice(steps, 2, replace=False))
        start, end = (float(k + rng.choice([0, 0, 0.03, 0.07, 0.12, 0.5])) for k in (start, end))
        faults.append({"target": targets, "event": event, "after_step": start})
        if rng.random() < 0.7:
            faults.append({"target": targets, "event": "resume", "after_step": end})
    return faults


def as_it_comes(mission, rng):
    """Return the mission with any of: no stations, different robots, biases and a prior."""
    document, count = copy.deepcopy(mission.document), len(mission.robots.names)
    if rng.random() < 0.5:
        document["stations"] = {"count": 0}
        faults = document["faults"]
        document["faults"] = [each for each in faults if "station" not in str(each["target"])]
    if rng.random() < 0.5:
        shares = rng.uniform(0.3, 1, count)
        document["robots"]["max_step"] = (mission.robots.max_step * shares).tolist()
        document["robots"]["max_speed"] = (mission.robots.max_speed * shares).tolist()
    if rng.random() < 0.3:
        document["sensor"]["bias"] = "unknown"
        document["field"]["bias"] = rng.normal(size=count).tolist()
    if rng.random() < 0.5:
        points = rng.permutation(mission.grid.points)[:12]
        document["prior"] = {"file": str(scratch_folder() / "earlier.csv")}
        rows = np.c_[points, np.sin(points.sum(axis=1))]
        np.savetxt(document["prior"]["file"], rows, "%g", ",", header="x,y,value", comments="")
    return load_mission(SMALL, document)


def with_obstacles(mission):
    """Return the mission with boxes that are not on its map, clear of the starts."""
    rng, boxes = np.random.default_rng(mission.seed), []
    for low in mission.area.low + rng.random((3, 2)) * mission.area.size:
        box = shapely.box(*low, *(low + rng.uniform(0.1, 3, 2)))
        clear = box.distance(shapely.multipoints(mission.robots.starts)) > mission.robots.clearance
        if clear and box.intersects(mission.area.shape):
            times = [{}, {}, {"until_step": 3.5}, {"after_step": 2, "until_step": 6}]
            boxes.append({"polygon": shapely.get_coordinates(box).tolist(), **rng.choice(times)})
    return load_mission(SMALL, mission.document | {"unmapped_obstacles": boxes})


def random_mission(seed):
    rng = np.random.default_rng(seed)
    name, steps = NAMES[seed % len(NAMES)], int(rng.integers(6, 13))
    robots = [f"robot_{index + 1}" for index in range(rng.integers(1, 7))]
    stations = [f"station_{index + 1}" for index in range(rng.integers(1, 5))]
    area = {"polygon": AREAS[rng.integers(len(AREAS))]}
    if not find_strategy(name).needs_convex and seed // len(NAMES) % 2:
        area = OBSTRUCTED[seed // len(NAMES) // 2 % len(OBSTRUCTED)]
    mission = small_mission(
        seed=seed,
        strategy={"name": name, **OPTIONS.get(name, {})},
        area=area,
        schedule__steps=steps,
        robots={
            "count": len(robots),
            "max_step": float(rng.choice([1.0, 3.0])),
            "separation": 0.6,
            "motion": str(rng.choice(["ideal", "ideal", "unicycle"])),
        },
        stations__count=len(stations),
        radio={
            "loss": float(rng.choice([0, 0, 0.3])),
            "delay": float(rng.choice([0, 0.01])),
            "garbage": float(rng.choice([0, 0, 0.05])),
        },
        faults=random_faults(rng, robots, stations, steps),
        sensor=SENSORS[rng.integers(len(SENSORS))] | {"outliers": ("keep", "reject")[seed % 3 > 0]},
        map__resolution=1.0,
        **OBJECTIVES[rng.integers(len(OBJECTIVES))],
    )
    mission = as_it_comes(mission, rng) if seed // 2 % 2 else mission
    return with_obstacles(mission) if rng.random() < 0.3 else mission


def check(mission):
    run = Run(mission)
    run.assert_within_limits()
    published = [(sample.step, sample.sender) for sample in run.said(Sample)]
    mapped = [(sample.step, sample.sender) for sample in run.record.samples]
    due = [
        (step, robot)
        for step in range(1, mission.schedule.steps + 1)
        for robot in mission.robots.names
        if not any(
            fault.event in ("stop", "crash")
            and robot in fault.targets
            and fault.after_step < step < fault.until_step
            for fault in mission.faults
        )
    ]
    assert sorted(published) == sorted(mapped) == sorted(due)
    for robot in mission.robots.names:
        sent = {
            t for said in run.said(Readings) if said.sender == robot for t in said.readings[:, 0]
        }
        held = run.record.readings.get(robot, np.empty((0, 4)))[:, 0]
        assert held.tolist() == sorted(sent)
        if mission.streams and not any(robot in fault.targets for fault in mission.faults):
            assert len(held) == int(
                mission.sensor.rate * mission.schedule.due(mission.schedule.steps) + 1e-6
            )
    if any(np.isfinite(sample.value) for sample in run.record.samples):
        assert np.isfinite(run.result.final.map.mean).all()


def failure(seed):
    try:
        check(random_mission(seed))
    except Exception as error:
        return f"seed {seed}: {error!r}"
    return ""


if __name__ == "__main__":
    failures = [line for line in run_all(failure, range(int(sys.argv[1]))) if line]
    sys.exit("\n".join(failures[:50]) or print("All hold."))
