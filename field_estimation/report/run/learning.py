"""The report's charts of how the fleet's model moved, beside the one that the map uses."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from field_estimation.report.page.chart import Chart, chart, short
from field_estimation.results.record import StationEstimate
from field_estimation.results.result import Result
from field_estimation.wording import number


def learning_charts(result: Result) -> list[Chart]:
    """Return a chart of each value that the mission left out, if any station learned one."""
    held: dict[float, list[StationEstimate]] = defaultdict(list)
    for (step, _), estimate in sorted(result.record.estimates.items()):
        if not estimate.guessed:
            held[result.mission.schedule.due(step)].append(estimate)
    if not (held and result.mission.unknown):
        return []
    model, kernel = result.model, held[max(held)][0].kernel
    in_time = model.time.length if model.time else 0.0
    kernels = f" The stations ended with {kernel}, and the map uses {model.space.name}."
    values: dict[str, tuple[str, str, float, Callable[[StationEstimate], float]]] = {
        "space.length": ("The kernel's length", "m", model.space.length, lambda a: a.length),
        "time.length": ("The length in time", "s", in_time, lambda a: a.time_length),
        "variance": ("The field's variance", "", model.variance, lambda a: a.variance_scale),
        "noise_variance": ("The noise", "", model.noise_variance, lambda a: a.noise_variance),
    }
    charts = []
    for key, (title, unit, fitted, value) in values.items():
        if key not in result.mission.unknown:
            continue
        live = [[time, short(np.median(list(map(value, each))))] for time, each in held.items()]
        level = [[time, short(fitted)] for time in (min(held), max(held))]
        series: list[Chart] = [
            {"name": "stations", "points": live, "dashed": False},
            {"name": "fitted to all samples", "points": level, "dashed": True},
        ]
        note = f"The mission leaves out model.{key}. This map uses {number(fitted)} {unit}".strip()
        note += "." + kernels * (key == "space.length")
        axis = unit or "readings' units, squared"
        charts.append(chart(f"{title}, as learned", note, series, log=True, y=axis))
    return charts
