"""Graham and Cortes 2009, section 5.2: figures 3 to 8, and measured costs beside table VI."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from field_estimation.formats.tables.table import write_table
from field_estimation.studies.papers.adaptive import figures
from field_estimation.studies.papers.adaptive.runs import Case, Run, run
from field_estimation.studies.study import Finding, Study

CENTRAL = "gradient, one station"
SCHEDULES = ("block update", "recent block", "exploration-exploitation")
#: Table VI's communication, time and space, for n robots and m stations in the plane.
_ORDERS = {
    "distributed": ("O(m^2.5)", "O(m^1.5)", "O(n^2 / m^2) on average"),
    "broadcast": ("Theta(m n)", "Theta(n + m)", "Theta(n^2)"),
    "adaptive": ("", "", ""),
}
_PAIR = ("distributed", "broadcast")
#: Runs count as similar if their last A differs by less than this share.
_SIMILAR = 0.1


@dataclass(frozen=True)
class Sizes:
    """The `steps` of a run, the step to `show`, the schedules' `stations` and `block`.

    Costs are measured over `cost_steps`, for each (stations, robots) of `fleets`: the first,
    one with more robots, and one with more stations.
    """

    steps: int
    show: int
    stations: int
    block: int
    cost_steps: int
    fleets: tuple[tuple[int, int], ...]


FULL = Sizes(40, 14, 9, 7, 3, ((4, 8), (4, 16), (9, 8)))
QUICK = Sizes(12, 6, 4, 3, 2, ((2, 4), (2, 8), (4, 4)))


def _gradient(**options: Any) -> dict[str, Any]:
    return {"name": "gradient", "detrend": False, **options}


def _cases(sizes: Sizes) -> dict[Any, Case]:
    steps, block = sizes.steps, sizes.block
    cases: dict[Any, Case] = {
        "static": Case({"name": "static"}, steps),
        "lawnmower": Case({"name": "lawnmower"}, steps),
        CENTRAL: Case(_gradient(block=steps), steps),
        "adaptive": Case({"name": "adaptive"}, steps, sizes.stations),
        "drawn trend": Case(_gradient(block=steps), steps, drawn_trend=True),
    }
    schedules = (
        {"sigma_mean": "block_update", "block": block, "skip": 6},
        {"sigma_mean": "recent_block", "block": block},
        {"sigma_mean": "exploration_exploitation", "block": 2 * block},
    )
    # Broadcast solves the same problem on the same cells as the distributed form, in far less time.
    for name, options in zip(SCHEDULES, schedules, strict=True):
        cases[name] = Case(_gradient(broadcast=True, **options), steps, sizes.stations)
    methods = (_gradient(), _gradient(broadcast=True), {"name": "adaptive"})
    for fleet in sizes.fleets:
        for name, strategy in zip(_ORDERS, methods, strict=True):
            cases[name, fleet] = Case(strategy, sizes.cost_steps, *fleet)
    for name, strategy in zip(_PAIR, methods, strict=False):
        exact = {**strategy, "accuracy": 1e-10}
        cases[name, "exact"] = Case(exact, sizes.cost_steps, *sizes.fleets[0])
    return cases


def reproduce(study: Study) -> list[Finding]:
    """Draw the figures, write the table, and return each claim with what was measured."""
    sizes = QUICK if study.quick else FULL
    cases = _cases(sizes)
    runs = dict(zip(cases, study.run_all("runs", run, list(cases.values())), strict=True))
    approaches = {name: runs[name] for name in ("static", "lawnmower", CENTRAL, "adaptive")}
    schedules = {name: runs[name] for name in SCHEDULES}
    study.save(3, figures.field(runs[CENTRAL], sizes.show))
    study.save(4, figures.first_steps(approaches))
    study.save(5, figures.snapshots(approaches, sizes.show, with_variance=True))
    study.save(6, figures.variances(approaches, "The gradient method against fixed plans"))
    study.save(7, figures.snapshots(schedules, sizes.show, with_variance=False))
    title = f"The sigma mean's schedules, on {sizes.stations} stations"
    study.save(8, figures.variances({CENTRAL: runs[CENTRAL], **schedules}, title))
    columns = ["method", "stations", "robots", "rounds", "messages", "bytes"]
    orders = ["paper_communication", "paper_time", "paper_space"]
    rows = (
        [name, *fleet, *map(round, runs[name, fleet].costs.values()), *bounds]
        for fleet, (name, bounds) in product(sizes.fleets, _ORDERS.items())
    )
    write_table(study.folder / "table_6.csv", columns + orders, rows)
    return _quality(runs) + _cost(runs, sizes)


def _quality(runs: dict[Any, Run]) -> list[Finding]:
    def listed(*names: str) -> str:
        return "; ".join(
            f"{name}: A {runs[name].variances[-1]:.4f}, φ {runs[name].conditional[-1]:.3f}"
            for name in names
        )

    last = {name: float(each.variances[-1]) for name, each in runs.items()}
    fixed = np.minimum(runs["static"].variances, runs["lawnmower"].variances)
    ahead, drawn = (runs[CENTRAL].variances < fixed)[1:], runs["drawn trend"].conditional[-1]
    return [
        Finding(
            "The gradient method does best throughout (figure 6)",
            f"best at {ahead.sum()} of {len(ahead)} steps. At the end, "
            + listed(CENTRAL, "lawnmower", "adaptive"),
            bool(ahead.all()),
        ),
        Finding(
            "Static robots leave the highest variance (figure 6)",
            listed("static"),
            last["static"] > max(last[CENTRAL], last["lawnmower"]),
        ),
        Finding(
            "The three schedules perform like the central method (figure 8; here, A within 10%)",
            listed(*SCHEDULES),
            all(abs(last[name] / last[CENTRAL] - 1) < _SIMILAR for name in SCHEDULES),
        ),
        Finding(
            "Block update and recent block end below the central method, and "
            "exploration-exploitation above it (figure 8)",
            ", ".join(f"{name} {last[name] / last[CENTRAL] - 1:+.1%}" for name in SCHEDULES),
            max(last[name] for name in SCHEDULES[:2]) < last[CENTRAL] < last[SCHEDULES[2]],
        ),
        Finding(
            "Readings far from their least-squares estimate can spoil the result (section 5.2)",
            f"with a trend drawn from the prior, φ is {drawn:.3f}",
            bool(drawn > (1 + _SIMILAR) * runs[CENTRAL].conditional[-1]),
        ),
    ]


def _cost(runs: dict[Any, Run], sizes: Sizes) -> list[Finding]:
    first, more_robots, more_stations = sizes.fleets

    def growth(fleet: tuple[int, int]) -> list[float]:
        return [runs[m, fleet].costs["bytes"] / runs[m, first].costs["bytes"] for m in _PAIR]

    def gap(key: object) -> float:
        return float(np.abs(np.subtract(*(runs[m, key].samples[:, :2] for m in _PAIR))).max())

    by_robots, by_stations = growth(more_robots), growth(more_stations)
    grew = "bytes over all channels grow {:.1f} times distributed, and {:.1f} times by broadcast"
    return [
        Finding(
            "The distributed descent equals a central one (Proposition 5.1; here, within 1 mm)",
            f"over {sizes.cost_steps} steps, samples lie {gap('exact'):.0e} m from broadcast's "
            f"at accuracy 1e-10, and {gap(first):.0e} m at the default",
            gap("exact") < 1e-3,
        ),
        Finding(
            "It scales better than broadcast with the number of robots (table VI)",
            f"from {first[1]} to {more_robots[1]} robots, " + grew.format(*by_robots),
            by_robots[0] < by_robots[1],
        ),
        Finding(
            "It scales worse than broadcast with the number of stations (table VI)",
            f"from {first[0]} to {more_stations[0]} stations, " + grew.format(*by_stations),
            by_stations[0] > by_stations[1],
        ),
    ]
