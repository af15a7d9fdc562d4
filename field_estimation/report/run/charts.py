"""A run's charts. To add one, write a function here and list it in `charts_of`."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from field_estimation.mission.mission import Mission
from field_estimation.report.page.chart import Chart, chart, series, short
from field_estimation.results.record import Record, StationEstimate
from field_estimation.results.result import Result
from field_estimation.results.snapshot import Snapshot
from field_estimation.wording import number

_ERROR = "error, in the units of the readings"


def charts_of(result: Result, frames: Sequence[Snapshot]) -> dict[str, list[Chart]]:
    """Return the charts, by the id of their section in mission.html."""
    return {
        # The last point is on the mission's own grid, so that it is the summary's figure.
        "accuracy": accuracy_charts(result.mission, [*frames[:-1], result.final]),
        "network": [*learning_charts(result), *network_charts(result.record, frames)],
    }


def accuracy_charts(mission: Mission, frames: Sequence[Snapshot]) -> list[Chart]:
    """Return the error, and where the truth is known the intervals' coverage."""
    predicted = _series(mission, "predicted", {f.step: f.predicted_error for f in frames})
    note = "The predicted error is the map's standard deviation, as a root mean square."
    if frames[-1].truth is None:
        return [chart("Predicted error", note, [predicted], log=True, y=_ERROR)]
    actual = _series(mission, "actual (RMSE)", {f.step: f.rmse for f in frames})
    held = _series(mission, "held", {f.step: 100 * (f.coverage or 0) for f in frames})
    promised = _series(mission, "promised", {f.step: 95 for f in frames}, dashed=True)
    return [
        chart(
            "Error",
            f"{note} If the model suits the field, the two run together.",
            [actual, {**predicted, "dashed": True}],
            log=True,
            y=_ERROR,
        ),
        chart(
            "Truth inside the 95% interval, % of the area",
            "Nearby errors go together, so one run can stray well to either side of 95%.",
            [held, promised],
            top=100,
        ),
    ]


def learning_charts(result: Result) -> list[Chart]:
    """Return how the stations learned each value that the mission left out, beside the map's."""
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
        lines = [
            series("stations", held, [np.median(list(map(value, each))) for each in held.values()]),
            series("fitted to all samples", (min(held), max(held)), (fitted, fitted), dashed=True),
        ]
        note = f"The mission leaves out model.{key}. This map uses {number(fitted)} {unit}".strip()
        note += "." + kernels * (key == "space.length")
        axis = unit or "readings' units, squared"
        charts.append(chart(f"{title}, as learned", note, lines, log=True, y=axis))
    return charts


def network_charts(record: Record, frames: Sequence[Snapshot]) -> list[Chart]:
    """Return the stations' estimates and the rounds that they took, as far as any were heard."""
    mission, charts = record.mission, []
    held: dict[int, list[StationEstimate]] = defaultdict(list)
    for (step, _), estimate in record.estimates.items():
        held[step].append(estimate)
    if held and mission.model.variance_dof is not None:
        scales = {step: [each.variance_scale for each in held[step]] for step in held}
        stations = _series(mission, "stations", {k: np.median(v) for k, v in scales.items()})
        stations["band"] = [[short(np.min(v)), short(np.max(v))] for _, v in sorted(scales.items())]
        exact = {frame.step: frame.variance_scale for frame in frames}
        charts.append(
            chart(
                "The field's variance, as estimated",
                "Stations work it out by JOR and consensus, from recent samples. The line is "
                "their median, and any shading their disagreement.",
                [stations, _series(mission, "all samples at once", exact, dashed=True)],
            )
        )
    # A station has no residual until its first solve ends.
    residuals = {step: np.fmax.reduce([each.residual for each in held[step]]) for step in held}
    if any(residual > 0 for residual in residuals.values()):
        note = "The relative residual at which the stations' shared solve stopped."
        worst = _series(mission, "worst station", residuals)
        charts.append(chart("JOR's residual", note, [worst], log=True, y="residual"))
    if rounds := record.rounds():
        note = "Exchanges that had to follow one another, over all protocols."
        charts.append(chart("Rounds in each step", note, [_series(mission, "rounds", rounds)]))
    return charts


def _series(mission: Mission, name: str, by_step: Mapping[int, Any], dashed: bool = False) -> Chart:
    steps, values = zip(*sorted(by_step.items()), strict=True)
    return series(name, map(mission.schedule.due, steps), values, dashed=dashed)
