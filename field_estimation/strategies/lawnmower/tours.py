"""Ways to mow round obstacles, and where each would have every robot at every step.

Even, parallel lanes are cut by the obstacles into strips. The strips are put in the order that
makes the shortest tour, which is cut into a piece for each robot.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission
from field_estimation.strategies.lawnmower.lanes import patterns

#: Strips stop these shares of the lanes' spacing short of an edge, where a sample tells less.
_MARGINS = (0.15, 0.35)
#: Shares of full speed. Less leaves something in hand, and staggers the samples differently.
_PACES = (1.0, 0.96, 0.9)

#: A robot's journey to its piece of a tour, and that piece.
Job = tuple[Array, Array]


def timetables(mission: Mission) -> Iterator[Array]:
    """Yield the timetables that are worth trying, for robots that are never in each other's way."""
    space, starts = free_space(mission.area, mission.robots.clearance), mission.robots.starts
    homes = [space.part_at(start) for start in starts]
    layouts = {
        (*pattern.along.tolist(), pattern.lanes): None
        for pattern in patterns(mission)
        if tuple(pattern.along) > (0, 0)
    }
    for x, y, lanes in layouts:
        along = np.array([x, y])
        across = mission.area.corners @ [-y, x]
        spacing = np.ptp(across) / lanes
        levels = across.min() + (np.arange(lanes) + 0.5) * spacing
        # For each robot: the ways of mowing its part of the space.
        options: list[list[Job]] = [[] for _ in starts]
        for part in dict.fromkeys(homes):
            team = [index for index, home in enumerate(homes) if home is part]
            for strips in _orders(part, _strips(part, along, levels)):
                for margin in _MARGINS:
                    tour = _join(part, strips, margin * spacing)
                    for index, job in zip(team, _share_out(part, tour, starts[team]), strict=True):
                        options[index].append(job)
        for jobs in zip(*options, strict=True):
            for pace in _PACES:
                for patrol in (False, True) if mission.model.time else (False,):
                    yield np.array([_track(mission, job, pace, patrol) for job in jobs])


def _strips(space: FreeSpace, along: Array, levels: Array) -> Array:
    """Return the two ends of each strip, lane after lane, shape (n, 2, 2)."""
    corners, across = shapely.get_coordinates(space.shape), np.array([-along[1], along[0]])
    span = np.outer([np.min(corners @ along) - 1, np.max(corners @ along) + 1], along)
    low, high = np.min(corners @ across), np.max(corners @ across)
    # A lane that the clearance covers moves in.
    levels = np.unique(np.clip(levels, low + 1e-6 * (high - low), high - 1e-6 * (high - low)))
    strips = []
    for lane, level in enumerate(levels):
        parts = shapely.get_parts(space.shape & shapely.LineString(span + level * across))
        ends = [shapely.get_coordinates(part) @ along for part in parts if not part.is_empty]
        order = -1 if lane % 2 else 1
        for pair in sorted((float(each.min()), float(each.max())) for each in ends)[::order]:
            strips.append(level * across + np.outer(pair[::order], along))
    return np.array(strips)


def _orders(space: FreeSpace, strips: Array) -> list[Array]:
    """Return the strips as a short tour from each end of the first lane."""
    ends = strips.reshape(-1, 2)
    # Rounding makes equal tours tie, wherever the origin is.
    gaps = np.round(space.distances(ends, ends) / space.shape.length, 9)
    tours = []
    for first in (0, int(np.argmax(np.where(_in_first_lane(strips), gaps[0], -1.0)))):
        guesses = [_nearest_first(gaps, first)] + [np.arange(len(ends))] * (first == 0)
        found = [_untangle(gaps, guess) for guess in guesses]
        tours.append(min(found, key=lambda order: gaps[order[1:-1:2], order[2::2]].sum()))
    return [ends[order].reshape(-1, 2, 2) for order in tours]


def _in_first_lane(strips: Array) -> Array:
    """Return which ends are in line with the first strip."""
    (dx, dy), offsets = strips[0, 1] - strips[0, 0], strips.reshape(-1, 2) - strips[0, 0]
    return np.abs(offsets @ [-dy, dx]) <= 1e-6 * (dx * dx + dy * dy)


def _nearest_first(gaps: Array, first: int) -> Array:
    """Return an order of the strips' ends. Ends 2k and 2k + 1 belong to one strip."""
    order, left = [first, first ^ 1], gaps.copy()
    while len(order) < len(gaps):
        left[:, order[-2:]] = np.inf
        entry = int(np.argmin(left[order[-1]]))
        order += [entry, entry ^ 1]
    return np.array(order)


def _untangle(gaps: Array, order: Array) -> Array:
    """Return an order that no reversal of a run of strips shortens (2-opt)."""
    # One more end, at no distance from any, stands before and after the tour.
    gaps, order = np.pad(gaps, (0, 1)), np.r_[len(gaps), order, len(gaps)]
    while True:
        exits, entries = order[::2], order[1::2]
        links = gaps[exits, entries]
        swapped = gaps[np.ix_(exits, exits)] + gaps[np.ix_(entries, entries)]
        savings = np.round(np.triu(links[:, None] + links - swapped, 1), 7)
        first, last = np.unravel_index(np.argmax(savings), savings.shape)
        if savings[first, last] <= 0:
            return order[1:-1]
        order[2 * first + 1 : 2 * last + 1] = order[2 * last : 2 * first : -1].copy()


def _join(space: FreeSpace, strips: Array, margin: float) -> Array:
    """Return the polyline along the strips, each less `margin` at both ends."""
    spans = strips[:, 1] - strips[:, 0]
    shares = np.minimum(margin / np.maximum(np.hypot(*spans.T), 1e-300), 0.5)
    strips = strips + shares[:, None, None] * np.stack([spans, -spans], axis=1)
    links = [space.route(before[1], after[0]) for before, after in pairwise(strips)]
    return np.vstack([strips[0, 0], *links, strips[-1, 1]])


def _share_out(space: FreeSpace, tour: Array, starts: Array) -> list[Job]:
    """Return each robot's journey and piece of a tour, so that all have about as far to go."""
    length, measure = polyline.length(tour), space.distances_to(starts)
    shares = np.ones(len(starts))
    for _ in range(4):
        cuts = np.cumsum([0, *shares]) / shares.sum() * length
        ways = np.round(measure(polyline.along(tour, cuts)).T / space.shape.length, 6)
        journeys = np.minimum(ways[:, :-1], ways[:, 1:]) * space.shape.length
        robots, pieces = linear_sum_assignment(journeys**2)
        each = (length + journeys[robots, pieces].sum()) / len(starts)
        shares[pieces] = np.maximum(each - journeys[robots, pieces], 0.05 * each + 1e-300)
    jobs, marks = [], polyline.marks(tour)
    for robot, piece in zip(robots, pieces, strict=True):
        begin, end = cuts[piece : piece + 2]
        line = polyline.along(tour, np.r_[begin, marks[(begin < marks) & (marks < end)], end])
        line = line if ways[robot, piece] <= ways[robot, piece + 1] else line[::-1]
        jobs.append((space.route(starts[robot], line[0]), line))
    return jobs


def _track(mission: Mission, job: Job, pace: float, patrol: bool) -> Array:
    """Return a robot's samples: at full speed to its piece, then evenly, or to and fro."""
    journey, piece = job
    most, steps = pace * mission.robots.max_step, np.arange(mission.schedule.steps)
    way, length = polyline.length(journey), max(polyline.length(piece), 1e-300)
    arrival = way / most
    spacing = most if patrol else min(most, length / max(steps[-1] - arrival, 1))
    mown = length - np.abs(np.maximum(steps - arrival, 0) * spacing % (2 * length) - length)
    return polyline.along(np.vstack([journey, piece]), np.minimum(steps * most, way) + mown)
