"""What a `sensor` section means for a survey.

Its offset moves each position from the robot to the sensor, once: our own files hold the sensor's
position already. They never hold a correction for lag, so that is made anew for each map.
"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.model.fitting.lag_estimate import estimate_lag
from field_estimation.model.lag import Lag
from field_estimation.model.section import left_out
from field_estimation.model.transform import transformed

_LAG = ("delay", "time_constant")
_TIMED = ("rate", *_LAG)
#: Rows are one track if the way through them all is under this many times that from stamp to stamp.
_DETOUR = 1.5


def apply_sensor(
    survey: Survey, settings: Mapping[str, Any], own: Mapping[str, Any], asked: bool
) -> tuple[Survey, dict[str, Any]]:
    """Return the survey at the sensor's positions, and the `sensor` section that holds for it.

    `own` is the mission that came with the survey, if any. `asked` is whether the user set a key
    of the section, and so should hear if it has no effect.
    """
    section, notes = dict(settings.get("sensor", {})), []
    if survey.ours == "samples" and settings["fleet"]:
        if asked and any(section.get(key) != own.get("sensor", {}).get(key) for key in _TIMED):
            notes.append(
                "A fleet's samples are one a step, so sensor.rate, sensor.delay and "
                "sensor.time_constant have no bearing on them."
            )
        section = {key: value for key, value in section.items() if key not in _TIMED}
    if survey.ours == "readings" and not section:
        notes.append(
            "These are taken for a fleet's streamed readings, and binned. No mission came with "
            "them, so the sensor is taken to have no lag unless they show one. If it has, give "
            "--mission. To map each row as a sample, rename the file."
        )
    if survey.ours == "readings" and "rate" not in section:
        _check_tracks(survey, "sensor.rate")
        section["rate"] = _rate_of(survey)
    if survey.ours == "readings" and "field" in own and not section.keys() & _LAG:
        section["delay"] = 0  # as it was simulated, so there is nothing to estimate
    applied = own.get("sensor", {}).get("offset")
    if applied:
        section.setdefault("offset", applied)
    shift = complex(*section.get("offset", (0, 0)))
    if survey.ours and own:
        shift -= complex(*applied or (0, 0))
    elif survey.ours:
        if asked and shift:
            notes.append(
                "sensor.offset was not applied, as this package's tables hold the sensor's "
                "position already. To change the offset, map their run folder."
            )
        shift = 0
    if keys := [key for key in _TIMED if section.get(key)]:
        _check_tracks(survey if "rate" in keys else finely_timed(survey), f"sensor.{keys[0]}")
    points = _moved(survey, shift) if shift else survey.points
    return replace(survey, points=points, warnings=[*survey.warnings, *notes]), section


def streams_of(survey: Survey) -> dict[str, Array]:
    """Return each robot's rows (t, x, y, value) in order of time, robot_2 before robot_10."""
    assert survey.times is not None
    rows = np.column_stack([survey.times, survey.points, survey.values])
    found = sorted(survey.rows_by_robot().items(), key=lambda each: (len(each[0]), each[0]))
    return {robot: rows[own] for robot, own in found}


def lag_shown(survey: Survey, settings: Mapping[str, Any]) -> dict[str, float]:
    """Return the keys of the lag that a survey clearly shows, if `settings` leave that open."""
    at_rest = survey.ours == "samples" and settings.get("fleet")
    stated = settings["sensor"].keys() & _LAG or not left_out(settings["model"])
    if at_rest or stated or survey.times is None:
        return {}
    values = transformed(settings["model"].get("transform", "none"), survey.values)
    streams = streams_of(replace(finely_timed(survey), values=values)).values()
    lag = estimate_lag([own for own in streams if 2 * len(np.unique(own[:, 0])) > len(own)])
    return asdict(lag) if lag.mean else {}


def without_lag(survey: Survey, lag: Lag) -> Survey:
    """Return the samples at the place and the time of the field that each shows, if it is known."""
    if survey.times is None or not lag.mean:
        return survey
    points, unplaced = survey.points.copy(), np.zeros(len(survey.times), dtype=bool)
    fine = finely_timed(survey)
    times = np.asarray(fine.times)
    for own in fine.rows_by_robot().values():
        track = times[own], survey.points[own], times[own]
        points[own], unplaced[own] = lag.apply(*track), lag.unplaced(*track)
    moved = replace(survey, points=points, times=survey.times - lag.mean)
    return moved if unplaced.all() else moved.take(~unplaced)


def finely_timed(survey: Survey) -> Survey:
    """Return the survey with a track's readings spread evenly over the stamp that they share.

    A logger may be faster than its clock, as with five readings in each whole second. Fixed sensors
    and unnamed robots share stamps too, but their rows do not follow one track.
    """
    if survey.times is None:
        return survey
    times = survey.times.astype(float)
    for own in survey.rows_by_robot().values() or [np.argsort(times, kind="stable")]:
        stamps, firsts, sizes = np.unique(times[own], return_index=True, return_counts=True)
        if len(stamps) < 3 or len(stamps) > 0.9 * len(own):
            continue
        places = survey.points[own] @ [1, 1j]
        if np.abs(np.diff(places)).sum() >= _DETOUR * np.abs(np.diff(places[firsts])).sum():
            continue
        ranks = np.arange(len(own)) - np.repeat(firsts, sizes)
        times[own] += ranks / np.repeat(sizes, sizes) * np.diff(stamps).min()
    return replace(survey, times=times)


def _rate_of(survey: Survey) -> float:
    waits = np.concatenate([np.diff(rows[:, 0]) for rows in streams_of(survey).values()])
    return float(f"{min(1 / np.median(waits), 1e4):.3g}") if len(waits) else 1.0


def _check_tracks(survey: Survey, key: str) -> None:
    """Refuse a survey that does not say in what order each robot passed its positions."""
    if survey.times is None:
        raise InputError(
            f"{key} needs the time of each reading, and the survey has none. Name the column "
            f"with --columns t=NAME, or leave out {key}."
        )
    tracks = [survey.times[own] for own in survey.rows_by_robot().values()]
    if 2 * sum(len(np.unique(times)) for times in tracks) <= len(survey.times):
        raise InputError(
            f"{key} needs each robot's track, but most readings share their time with another. "
            f"Name the robots with --columns robot=NAME, give finer times, or leave out {key}."
        )


def _moved(survey: Survey, shift: complex) -> Array:
    """Return the points moved by `shift`, ahead + i left, by the heading or the way of travel."""
    places = survey.points @ [1, 1j]
    headings = np.full(len(places), np.nan) if survey.headings is None else survey.headings.copy()
    if np.isnan(headings).any():
        _check_tracks(survey, "sensor.offset")
    for robot, own in survey.rows_by_robot().items():
        # A pose that was given no orientation has a heading of exactly 0, wherever it goes.
        unknown = np.isnan(headings[own]) | ~np.any(np.nan_to_num(headings[own]))
        if unknown.any() and np.any(places[own] != places[own[0]]):
            headings[own[unknown]] = _travel(places[own], 2 * abs(shift))[unknown]
        if np.isnan(headings[own]).any():
            raise InputError(
                f"sensor.offset needs a heading, but {robot} has none and never moves. Leave out "
                "one of the two."
            )
    moved = places + shift * np.exp(1j * headings)
    return np.column_stack([moved.real, moved.imag])


def _travel(places: Array, baseline: float) -> Array:
    """Return the direction of a track at each of its places, from a chord of `baseline` or more.

    Over twice the offset, noise in the positions moves the sensor by less than it moves the robot.
    """
    last, chords = len(places) - 1, np.zeros(len(places), complex)
    short, reach = np.arange(len(places)), 1
    while len(short) and reach < 2 * last:
        chords[short] = (
            places[np.minimum(short + reach, last)] - places[np.maximum(short - reach, 0)]
        )
        short, reach = short[np.abs(chords[short]) < baseline], 2 * reach
    return np.angle(chords)
