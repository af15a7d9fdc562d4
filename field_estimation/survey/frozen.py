"""A position that a receiver repeated, or a reading that a sensor did, while the vehicle moved on.

A position is also repeated by a robot that stands, and by a receiver that is slower than the
sensor. Neither is followed by a jump: a frozen fix is held for far longer than the others, and the
next position is farther off than the vehicle could have gone since the last reading. Likewise a
stuck reading begins as any other does, and ends in a jump to what the field has become.
"""

import numpy as np

from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array

#: Fewer positions than this do not show how a vehicle moves.
_LEAST = 12
#: A frozen fix lasts this many usual ones, and its jump is this many usual moves.
_HELD, _JUMP = 2.5, 2.5
#: A jump of this share of what the vehicle usually drives in that time leaves none for standing.
_DRIVEN = 0.5
#: Readings that vary this many times as much as their noise are of changing ground.
_VARIED = 4.0
#: A stuck reading lasts this many times as long as nearly all others. Its jump is this many times
#: the largest of so many changes before and after it.
_STUCK, _LEAP, _BESIDE = 5, 3.0, 6


def frozen_fixes(survey: Survey) -> Array:
    """Return which samples repeat a position that their vehicle had left."""
    frozen = np.zeros(len(survey.values), dtype=bool)
    if survey.times is None or survey.ours:  # our robots take no reading without a fresh pose
        return frozen
    for own in survey.rows_by_robot().values():
        frozen[own] = _frozen(survey.times[own], survey.points[own], survey.values[own])
    return frozen


def stuck_readings(survey: Survey) -> Array:
    """Return which samples repeat a reading of ground that their vehicle had left."""
    stuck = np.zeros(len(survey.values), dtype=bool)
    if survey.times is None or survey.ours:
        return stuck
    for own in survey.rows_by_robot().values():
        read = own[np.isfinite(survey.values[own])]
        stuck[read] = _stuck(survey.points[read], survey.values[read])
    return stuck


def _stuck(points: Array, values: Array) -> Array:
    """Return the same for one track, in order of time."""
    stuck, firsts = np.zeros(len(values), bool), np.flatnonzero(np.diff(values, prepend=np.nan))
    if len(firsts) < 2 * _LEAST:
        return stuck
    levels, sizes = values[firsts], np.diff(firsts, append=len(values))
    changes, long = np.abs(np.diff(levels)), sizes >= _STUCK * np.quantile(sizes, 0.9)
    moves = np.hypot(*np.diff(points, axis=0).T)
    for run in np.flatnonzero(long[:-1]):
        first, end, level = firsts[run], firsts[run + 1], levels[run]
        beside = np.r_[changes[:run][-_BESIDE:], changes[run + 1 :][:_BESIDE]]
        # Level water comes again on other lanes, and a sensor saturates at the end of its range.
        real = np.sum(levels[long] == level) > 1 or not levels.min() < level < levels.max()
        # After a stop or a pause in the log, the jump is the field's own.
        driven = moves[first : end - 1].sum() > _JUMP * moves[end - 1]
        stuck[first + 1 : end] = driven and not real and changes[run] > _LEAP * beside.max()
    return stuck


def _frozen(times: Array, points: Array, values: Array) -> Array:
    """Return the same for one track, in order of time."""
    frozen, moves = np.zeros(len(times), dtype=bool), np.hypot(*np.diff(points, axis=0).T)
    lasts = np.flatnonzero(moves)
    if len(lasts) < _LEAST:
        return frozen
    firsts, jumps = np.append(0, lasts[:-1] + 1), moves[lasts]
    held = times[lasts + 1] - times[firsts]
    if not held.any():
        return frozen
    interval = np.median(held[held > 0])
    speeds = jumps / np.maximum(held, interval)
    waits = np.maximum(times[lasts + 1] - times[lasts], interval)
    usual, fast = np.quantile(speeds, [0.5, 0.9])
    for fix in np.flatnonzero((held > _HELD * interval) & (jumps > _JUMP * fast * waits)):
        if jumps[fix] <= _JUMP * np.median(speeds[fix : fix + 4]) * waits[fix]:
            continue  # it set off at a speed that it then kept
        rows, driving = np.arange(firsts[fix], lasts[fix] + 1), jumps[fix] / usual
        left = times[rows[0]] + interval
        if driving < _DRIVEN * held[fix] and not _varied(values[rows]):
            # Some receivers pin a standing vehicle's position until it is well away.
            left = times[rows[-1] + 1] - driving
        frozen[rows] = times[rows] >= left - 1e-3 * interval
    return frozen


def _varied(values: Array) -> bool:
    """Return whether readings wander by more than the noise between one and the next."""
    return len(values) > 1 and bool(values.var() > _VARIED * np.mean(np.diff(values) ** 2) / 2)
