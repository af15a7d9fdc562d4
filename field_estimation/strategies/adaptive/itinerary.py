"""The itinerary: every robot's waypoints to the end of a mission on a static field.

Drafts race each other. Each is cut into waypoints and improved by the same ascent as in flight, but
on the variance given each place's nearest readings, whose cost is linear in the number of
waypoints. The worse drop out. This needs only the mission file, so every station finds the same.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

from field_estimation.agents.survey_plan import ranked_surveys
from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.model.design.local_variance import NeighbourKriging
from field_estimation.model.kriging.factor import ASCENT_NUGGET
from field_estimation.model.objective import SURVEYED
from field_estimation.model.prior import Model
from field_estimation.strategies.adaptive.ascent import Ascent
from field_estimation.strategies.adaptive.drafts import MOST_PLACES, Task, tours
from field_estimation.strategies.adaptive.pace import Pace, pace_of
from field_estimation.strategies.adaptive.paths import PathSpace, space_of

_SURVEYS, _TOURS = 3, 4
#: Among more obstacles than this, lanes are slow to lay out, and lose to tours.
_CLUTTERED = 10
#: The spacing of a triangular lattice, as a share of that of a square one that is as dense.
_LATTICE = 1.075
#: In each heat of the race: how many drafts take part, and how many moves they make.
_HEATS = ((_SURVEYS + _TOURS, 4), (3, 8), (1, 24))
#: A waypoint's first move, as a share of a leg or of the gap between waypoints.
_STRIDE = 0.2
#: With more waypoints than this, heats have fewer moves in proportion.
_AFFORDABLE = 800
#: The quadrature's points for each waypoint, and the fewest in all.
_POINTS_PER_WAYPOINT, _FEWEST_POINTS = 4, 400
#: How many readings a place's variance rests on, for a move and for a score.
_TO_MOVE, _TO_SCORE = 8, 16
#: A shorter itinerary must promise this share of the target deviation. Each try is this share of
#: the last one's steps.
_SAFELY, _SHORTER = 0.9, 0.7
#: A robot whose path crosses another's in so many first steps loses about so many.
_CROWDED_STEPS, _LOST_STEPS = 2, 2.0


class Itinerary(NamedTuple):
    """The robots' `waypoints`, of shape (robots, n, 2), at a `pace`. A drifting field has none."""

    pace: Pace
    waypoints: Array
    round_trip: bool = False

    def steps_left(self, step: int) -> int:
        """Return how many steps it goes on for after one."""
        return max(self.waypoints.shape[1] // self.pace.per_step + 1 - step, 0)


def follows_readings(mission: Mission) -> bool:
    """Return whether some ground can turn out to matter more than the rest."""
    return mission.objective.kind != "map" or not mission.model.stationary


@lru_cache(maxsize=4)
def itinerary_of(mission: Mission) -> Itinerary:
    """Return the itinerary.

    It ends early to leave steps for following the readings, or if it then meets the target.
    """
    pace, target = pace_of(mission), mission.schedule.target_deviation
    if mission.model.time or mission.schedule.steps == 1:
        return Itinerary(pace, np.empty((len(mission.robots.names), 0, 2)))
    if mission.objective.kind != "map":
        first = pace_of(mission, SURVEYED * pace.steps)
        pace = replace(pace, steps=first.steps, gap=first.gap)
        return Itinerary(pace, _whole_race(mission, pace, False).waypoints())
    home = mission.robots.return_to_start
    if target and not mission.unknown and not mission.model.variance_dof:
        sure = (_SAFELY * target) ** 2 / mission.model.variance
        steps = pace.steps * _SHORTER ** np.arange(1, math.log(2 / pace.steps, _SHORTER))
        # Bisection. The steps that a shorter itinerary leaves are there to mend any shortfall.
        best = None
        while len(steps):
            middle = len(steps) // 2
            shorter = pace_of(mission, steps[middle])
            winner = _whole_race(mission, shorter, home)
            if winner.variances(_probes(mission, shorter)).max() <= sure:
                best, steps = Itinerary(shorter, winner.waypoints(), home), steps[middle + 1 :]
            else:
                steps = steps[:middle]
        if best:
            return best
    return Itinerary(pace, _whole_race(mission, pace, home).waypoints(), home)


def share_ground(mission: Mission, space: PathSpace, task: Task) -> Array:
    """Return the waypoints with which some robots cover a part of the area."""
    return race(mission.model, space, task, islice(tours(space, task), 2)).waypoints()


@lru_cache(maxsize=4)
def ground_of(mission: Mission, pace: Pace) -> tuple[Array, Array]:
    """Return a quadrature of the area that is fine enough for the fleet's waypoints."""
    count = max(_POINTS_PER_WAYPOINT * pace.waypoints * len(mission.robots.names), _FEWEST_POINTS)
    spacing = math.sqrt(mission.area.shape.area / count)
    points, weights = mission.area.quadrature(spacing)
    # On a true grid, rounding error would choose between readings that are equally near.
    return points + np.random.default_rng(0).normal(0, 0.01 * spacing, points.shape), weights


def _probes(mission: Mission, pace: Pace) -> Array:
    """Return where to look for the worst variance. It is often in a corner or on an edge."""
    outline = shapely.get_coordinates(shapely.segmentize(mission.area.shape, pace.gap / 4))
    return np.vstack([ground_of(mission, pace)[0], outline])


class _Runner:
    """A draft as it improves."""

    def __init__(self, model: Model, space: PathSpace, task: Task, lines: list[Array]) -> None:
        self._model, self._space, self._task = model, space, task
        counts = np.r_[task.read[:, 2], np.full(len(lines) * (task.legs + 1), space.pace.readings)]
        self._nuggets = np.maximum(model.nugget / counts, ASCENT_NUGGET)
        self._spaces = spaces = [space.of_robot(index) for index in task.team]
        self._paths = [own.divide(line, task.legs) for own, line in zip(spaces, lines, strict=True)]
        gap = math.sqrt(task.weights.sum() / (task.legs * len(lines)))
        homes = [None] * len(lines) if task.homes is None else task.homes
        self._ascents = [
            Ascent(own, task.legs, _STRIDE * min(own.spacing, gap), anchor=home)
            for own, home in zip(spaces, homes, strict=True)
        ]
        #: The least mean variance that it has reached, and the paths that do so.
        self.score, self._best = math.inf, self._paths

    def run(self, moves: int) -> None:
        robots, task = len(self._paths), self._task
        points, weights = task.points, task.weights * task.worth
        for _ in range(moves):
            pulls = self._kriging(points, self._paths, _TO_MOVE).gradient(weights)
            pulls = self._space.pace.by_waypoints(
                pulls[-robots * task.legs :].reshape(robots, -1, 2)
            )
            each = zip(self._ascents, self._paths, pulls, strict=True)
            self._paths = [ascent.improve(path, pull) for ascent, path, pull in each]
        paths = [own.drivable(path) for own, path in zip(self._spaces, self._paths, strict=True)]
        variance = self._kriging(points, paths, _TO_SCORE).variances @ weights
        # Mirror images tie, and rounding error must not choose between them.
        score = float(f"{variance * self._hindrance(paths):.5g}")
        if score < self.score:
            self.score, self._best = score, paths

    def _hindrance(self, paths: list[Array]) -> float:
        """Return what the variance grows by, as robots that differ cross in their first steps."""
        pace, count = self._space.pace, len(paths)
        if not self._space.keep_apart or len({round(own, 1) for own in pace.abilities}) == 1:
            return 1.0
        lines = [polyline.shape(path[: 1 + _CROWDED_STEPS * pace.per_step]) for path in paths]
        pairs = shapely.STRtree(lines).query(lines, "intersects")
        lost = _LOST_STEPS * len(np.unique(pairs[0, pairs[0] != pairs[1]]))
        return (1 + lost * pace.per_step / (count * self._task.legs)) ** 3

    def variances(self, probes: Array) -> Array:
        return self._kriging(probes, self._best, _TO_SCORE).variances

    def waypoints(self) -> Array:
        return np.array(self._best)[:, 1:]

    def _kriging(self, probes: Array, paths: list[Array], count: int) -> NeighbourKriging:
        planned = self._space.pace.points(np.array(paths))
        rows = np.vstack([self._task.read[:, :2], self._task.starts, *planned])
        return NeighbourKriging(self._model, probes, rows, self._nuggets, count)


def _whole_race(mission: Mission, pace: Pace, round_trip: bool) -> _Runner:
    space, starts = space_of(mission, pace), mission.robots.starts
    homes = starts if round_trip else None
    task = Task(*ground_of(mission, pace), np.arange(len(starts)), starts, homes, pace.waypoints)
    if len(earlier := mission.prior.rows):
        # As far apart as waypoints, or a place's nearest readings would all be on one track.
        squares = np.floor(earlier[:, :2] / min(pace.spacing, pace.gap)) @ [1, 1j]
        group = np.unique(squares, return_inverse=True)[1]
        sums = [np.bincount(group, earlier[:, 4] * each) for each in (*earlier[:, :2].T, 1.0)]
        task = task._replace(read=np.column_stack([sums[0] / sums[2], sums[1] / sums[2], sums[2]]))
    # Tours that must leave out places fall behind the lanes, and soon are not worth a try.
    tries = min(_TOURS, int(2 * MOST_PLACES / max(task.places(pace), len(starts))))
    drafts = []
    if tries < 2 or shapely.get_num_interior_rings(space.free.shape) <= _CLUTTERED:
        # At rest, lanes that are closer than the samples along them would waste the samples.
        leg = pace.spacing * np.array(pace.abilities)
        leg = leg if mission.streams else np.minimum(leg, _LATTICE * pace.gap)
        drafts = ranked_surveys(mission, starts, task.legs * leg, homes)[:_SURVEYS]
    return race(mission.model, space, task, [*drafts, *islice(tours(space, task), tries)])


def race(model: Model, space: PathSpace, task: Task, drafts: Iterable[list[Array]]) -> _Runner:
    """Return the best of some drafts, once improved."""
    runners = [_Runner(model, space, task, lines) for lines in drafts]
    effort = min(_AFFORDABLE / (task.legs * len(task.starts)), 1.0)
    for count, moves in _HEATS:
        for runner in runners[:count]:
            runner.run(round(moves * effort))
        runners.sort(key=lambda runner: runner.score)
    return runners[0]
