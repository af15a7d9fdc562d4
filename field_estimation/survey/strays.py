"""Positions and times that do not follow on from the rest: a GPS glitch, or a clock's restart."""

import numpy as np

from field_estimation.formats.survey import Survey
from field_estimation.wording import counted, distance

#: The share of the places that may be outliers, and the fewest places that show where the rest are.
_SHARE, _LEAST_PLACES = 0.05, 10
#: An outlier is this many times as far from the middle as the farthest of the rest.
_JUMP = 4.0


def clock_warnings(survey: Survey) -> list[str]:
    """Return a warning if the times of one logger's track run forwards, but for a few falls."""
    if survey.times is None or survey.lines is None or survey.robots or not survey.rows_by_robot():
        return []
    steps = np.diff(survey.times)
    falls = np.flatnonzero(steps < 0)
    restarts = falls[steps[falls] < -np.ptp(survey.times) / 2]
    if not len(restarts) or len(falls) > _SHARE * len(steps):
        return []
    warning = (
        f"The time starts again at line {survey.lines[restarts[0] + 1]}, so the readings are out "
        "of order, and a lag or drift may be wrong. If a counter wrapped or the logger restarted, "
        "mend the times, or pass --columns t= to do without them."
    )
    return [warning]


def stray_warnings(survey: Survey) -> list[str]:
    """Return a warning if a few samples lie far beyond the others, with nothing on the way."""
    # Each place counts once, or a robot that was parked for long would make its trip look stray.
    places = np.unique(survey.points, axis=0)
    if len(places) < _LEAST_PLACES:
        return []
    middle = np.median(places, axis=0)
    radii = np.sort(np.hypot(*(places - middle).T))[-2 - int(_SHARE * len(places)) :]
    jumps = np.flatnonzero(radii[1:] > _JUMP * radii[:-1])
    if not len(jumps):
        return []
    away, reach = np.hypot(*(survey.points - middle).T), radii[jumps[0]]
    farthest = survey.points[[away.argmax()]]
    where = "x {:.10g}, y {:.10g}".format(*farthest[0])
    if survey.projection:
        where = "lat {:.6f}, lon {:.6f}".format(
            *np.ravel(survey.projection.to_geographic(farthest))
        )
    warning = (
        f"Far from the rest: {counted(int(np.sum(away > reach)), 'sample')}, out to "
        f"{distance(away.max())} from the middle, at {where}. The rest are within "
        f"{distance(reach)}. A wrong position, such as a GPS glitch, spoils a fitted model and an "
        "area taken from the samples. If it is one, remove it and map again."
    )
    return [warning]
