"""Ways to mow a convex area, and where each would have every robot at every step.

Even, parallel lanes are joined into one route, which is cut into a piece for each robot.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment

from field_estimation.geometry import Array, convex
from field_estimation.mission.mission import Mission
from field_estimation.model.kernels import distances

_MOST_DIRECTIONS = 3


@dataclass(frozen=True)
class Pattern:
    """One way to mow.

    Attributes:
        along: The unit vector along the first lane.
        lanes: How many lanes the fleet shares.
        spacing: The longest gap between samples along a lane, in metres.
        patrol: None for a single pass. Else robots repeat their pieces: "shuttle" or "loop".
    """

    along: Array
    lanes: int
    spacing: float
    patrol: str | None


def route(mission: Mission, pattern: Pattern) -> Array:
    """Return the places to sample, lane after lane."""
    along, corners = pattern.along, mission.area.corners
    across = np.array([-along[1], along[0]])
    low, width, lanes = np.min(corners @ across), np.ptp(corners @ across), []
    for lane in range(pattern.lanes):
        level = (low + (lane + 0.5) * width / pattern.lanes) * across
        below = convex.clip(corners, across, level)
        chord = below[(below - level) @ across > -1e-9 * width] @ along
        count = max(math.ceil(np.ptp(chord) / pattern.spacing - 1e-6), 1)
        # A quarter of a gap from the end that it enters by, so that the next lane is staggered.
        shares = (np.arange(count) + (0.25 if count > 1 else 0.5)) / count
        places = chord.min() + np.ptp(chord) * (1 - shares if lane % 2 else shares)
        lanes.append(level + places[:, None] * along)
    return convex.project(mission.bounds, np.concatenate(lanes))


def _directions(corners: Array) -> list[Array]:
    """Return unit vectors both ways along and across the longest edges."""
    edges = np.roll(corners, -1, axis=0) - corners
    lengths, found = np.hypot(*edges.T), list[Array]()
    for index in np.argsort(-np.round(lengths / lengths.max(), 6), kind="stable"):
        x, y = edges[index] / lengths[index]
        for unit in np.array([[x, y], [-y, x]]):
            if all(abs(unit @ other) < 0.99 for other in found):
                found.append(unit)
    return [sign * unit for unit in found[:_MOST_DIRECTIONS] for sign in (1, -1)]


def patterns(mission: Mission) -> Iterator[Pattern]:
    """Yield the patterns that are worth trying. Only a drifting field is worth a patrol."""
    most, robots = mission.robots.max_step, len(mission.robots.names)
    ground = mission.area.shape.area / (robots * mission.schedule.steps)
    for along in _directions(mission.area.corners):
        width = np.ptp(mission.area.corners @ [-along[1], along[0]])
        # Some of the samples go on getting there, so try lattices that need fewer than all.
        for share in (1.05, 1.0, 0.95, 0.9, 0.85, 0.8, 0.7, 0.55):
            even = width * min(most, math.sqrt(ground / share)) * share / ground
            for lanes in sorted({max(math.floor(even) + more, 1) for more in (-1, 0, 1)}):
                yield Pattern(along, lanes, min(ground / share * lanes / width, most), None)
        if mission.model.time:
            counts = sorted({math.ceil(robots * each) for each in (0.5, 1, 2, 3, 4)})
            # Less than full speed leaves something in hand, to catch up after giving way.
            for lanes, pace, patrol in product(counts, (1.0, 0.85), ("shuttle", "loop")):
                yield Pattern(along, lanes, pace * most, patrol)


def _share_out(mission: Mission, places: Array, patrol: bool) -> list[Array]:
    """Return each robot's piece, from where it joins. One with far to go gets a shorter one."""
    starts, most = mission.robots.starts, mission.robots.max_step
    shares = np.ones(len(starts))
    for _ in range(1 if patrol else 4):
        cuts = np.floor(np.cumsum([0, *shares]) / shares.sum() * len(places) + 0.5001).astype(int)
        firsts = np.minimum(cuts[:-1], len(places) - 1)
        lasts = np.maximum(cuts[1:] - 1, firsts)
        to_first = np.round(distances(starts, places[firsts]) / most, 4)
        to_last = np.round(distances(starts, places[lasts]) / most, 4)
        journeys = np.minimum(to_first, to_last)
        # Least squares, because then the robots' ways to their pieces do not cross at one time.
        robots, pieces = linear_sum_assignment(journeys**2)
        shares[pieces] = np.maximum(mission.schedule.steps - journeys[robots, pieces], 1)
    return [
        places[firsts[p] : lasts[p] + 1][:: 1 if to_first[r, p] <= to_last[r, p] else -1]
        for r, p in zip(robots, pieces, strict=True)
    ]


def tracks_of(mission: Mission, pattern: Pattern) -> Array:
    """Return the timetable of one pattern, for robots that never get in each other's way."""
    most, tracks = mission.robots.max_step, []
    pieces = _share_out(mission, route(mission, pattern), pattern.patrol is not None)
    for start, piece in zip(mission.robots.starts, pieces, strict=True):
        cycle = [complex(x, y) for x, y in piece.tolist()]
        cycle += [] if pattern.patrol == "loop" else cycle[-2:0:-1]
        track, goal = [complex(*start)], 0
        if pattern.patrol:
            gaps = [round(abs(abs(place - track[0]) / most - 1), 4) for place in cycle]
            goal = gaps.index(min(gaps))
        while len(track) < mission.schedule.steps:
            way = cycle[goal % len(cycle)] - track[-1]
            track.append(track[-1] + way * min(1, most / max(abs(way), 1e-300)))
            # A place that is nearly reached counts: the robot catches up along the lane.
            goal += abs(way) < 1.4501 * most
        tracks.append(track)
    return np.array(tracks).view(float).reshape(len(tracks), -1, 2)
