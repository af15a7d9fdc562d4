"""A run's charts, each of some series against time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from field_estimation.mission.mission import Mission
from field_estimation.report.page.chart import Chart, chart, short
from field_estimation.results.record import Record, StationEstimate
from field_estimation.results.snapshot import Snapshot

_ERROR = "error, in the units of the readings"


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
    points = [[mission.schedule.due(step), short(by_step[step])] for step in sorted(by_step)]
    return {"name": name, "points": points, "dashed": dashed}
