"""The maps that a survey's report shows, and the samples and paths on each."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from field_estimation.model.thinning import most_telling
from field_estimation.report.page import frames as slider
from field_estimation.report.page.maps import fleet_data
from field_estimation.report.style import MOST_READINGS
from field_estimation.results.map_data import Samples
from field_estimation.results.snapshot import Snapshot
from field_estimation.survey.survey_map import SurveyMap

#: More dots than this would slow the page, and could not be told apart.
MOST_DOTS = 15_000
_DAY = 86_400


def frames_of(mapped: SurveyMap) -> list[Snapshot]:
    """Return the map, or if the field drifts the maps at evenly spread samples' times."""
    model, samples = mapped.fit.model, mapped.map_data.samples
    if model.time is None:
        return [mapped.final.coarsened(*slider.STILL_PIXELS)]
    last, times = mapped.final.coarsened(*slider.SLIDER_PIXELS), np.unique(samples.times)
    if mapped.schedule:
        times = np.unique(samples.steps) * mapped.schedule.period
    size = min(len(mapped.rows), slider.QUICK_SAMPLES)
    chosen, _ = slider.choose_frames(np.full(len(times), size), last)
    frames = []
    for time in times[chosen].tolist():
        field = mapped.posterior_of(
            mapped.rows[most_telling(model, mapped.rows[:, :3], time, size)]
        )
        frames.append(replace(last, time=time, map=field.predict(last.grid.points, time)))
    return [replace(frame, step=step) for step, frame in enumerate([*frames, last], 1)]


def overlay_data(mapped: SurveyMap, frames: Sequence[Snapshot]) -> dict[str, Any]:
    """Return the samples and paths for maps.js, each part on the frame nearest to it in time."""
    map_data, times = mapped.map_data, np.array([frame.time for frame in frames])
    samples = map_data.some_readings(MOST_READINGS) if map_data.readings else map_data.samples
    between = (times[1:] + times[:-1]) / 2
    steps = 1 + np.searchsorted(between, samples.times)
    # Where a frame has samples of its own time, those of other times would only cover them.
    exact = samples.times == times[steps - 1]
    sensors = len(frames) > 1 and not map_data.paths
    shown = np.flatnonzero(exact | ~np.isin(steps, steps[exact & sensors]))
    shown = shown[:: -(-len(shown) // MOST_DOTS)]
    robots = [samples.robots[row] or "robot" for row in shown.tolist()]
    dots = Samples(
        steps[shown], robots, samples.times[shown], samples.points[shown], samples.values[shown]
    )
    legs = {
        name: np.split(rows[:, 1:], np.searchsorted(rows[:, 0], between))
        for name, rows in map_data.paths.items()
    }
    fleet = fleet_data(map_data.area, dots, legs, trail=len(frames))
    if map_data.readings:
        fleet["readings"], fleet["samples"] = fleet["samples"], []
    return {**fleet, "survey": True, "sensors": sensors}


def moment(mapped: SurveyMap, time: float) -> str:
    """Return a time as the survey has it: a date, or seconds."""
    epoch = mapped.survey.epoch
    if epoch is None:
        return f"t = {round(time, 2):.12g} s"
    date = datetime(1970, 1, 1, tzinfo=timezone.utc) + timedelta(seconds=epoch + time)
    daily = not np.any((epoch + mapped.map_data.samples.times) % _DAY)
    return f"{date:%Y-%m-%d}" if daily else f"{date:%Y-%m-%d %H:%M:%S} UTC"
