"""Where a robot may drive is limited by the area, its safe region, other robots and what it sees.

Each is judged on the stretch that the robot would cover before it could stop. One that is already
past a limit may drive in any way that does not make it worse, so that it can come back.
"""

import math

import numpy as np
import shapely

from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_detector import ObstacleDetector
from field_estimation.controller.obstacle_map import standoff
from field_estimation.controller.settings import Settings
from field_estimation.geometry import Array, convex, polyline
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission
from field_estimation.network.beacon import Beacon
from field_estimation.network.onboard import Leg

#: Seconds between a robot's beacons.
BEACON_PERIOD = 0.2
#: Where along the stretch the edges are checked: its end alone might lie beyond an obstacle.
_SHARES = np.linspace(0.0, 1.0, 9)[:, None]
#: The shares of its tolerance by which it keeps inside its limits: the first that has room.
_MARGINS = (1.0, 0.5, 0.2)
#: Metres that are put down to rounding.
_ROUNDING = 1e-9


class CollisionMonitor:
    """Says what is in a robot's way. For a new limit on where it drives, extend `objection`.

    Attributes:
        detector: What it knows of the obstacles that are not on the map.
    """

    def __init__(self, robot: str, mission: Mission, settings: Settings) -> None:
        """Take each other robot to be at its start, until it is heard."""
        self._mission, self._settings, area = mission, settings, mission.area.shape
        self._space = free_space(mission.area, mission.robots.clearance)
        # A route touches the clearance at each corner, and the follower may stray from a route.
        self._clear = self._space.shape.buffer(settings.tolerance / 2)
        #: What it must keep inside, by what it would otherwise be about to do.
        self._limits = {"leave the area": area, "leave its safe region": area}
        if not self._space.is_convex:
            self._limits["break its clearance"] = self._clear
        shapely.prepare(list(self._limits.values()))
        #: For each robot: where it is, where it could stop, and when its last beacon was sent.
        self._others = np.repeat(mission.robots.starts[:, None], 2, axis=1)
        self._others[mission.robots.numbers[robot]] = np.nan
        self._beaconed = dict.fromkeys(set(mission.robots.names) - {robot}, -math.inf)
        self.detector = ObstacleDetector(mission, settings.patience, settings.wall_tolerance)
        self._standoff = standoff(mission)

    def look(self, now: float) -> None:
        """Have the detector take in its latest scan."""
        self.detector.update(now, self._others[np.isfinite(self._others[:, 0, 0])])

    def unblocked(self, route: Array) -> Array:
        """Return a route, up to where it would come too near to an unmapped obstacle."""
        return short_of(route, shapely.multipoints(self.detector.points), self._standoff)

    def hear(self, beacon: Beacon) -> None:
        """Note where a robot is and where it could stop. That stands until it is heard again."""
        sane = math.isfinite(beacon.x + beacon.y + beacon.heading + beacon.speed)
        if sane and beacon.name in self._beaconed and beacon.checksum == self._mission.checksum:
            pose, delay = Pose(beacon.x, beacon.y, beacon.heading), self._settings.latency
            reach = self._settings.stopping_distance(beacon.speed, BEACON_PERIOD + delay)
            stretch = pose.position, pose.ahead(reach)
            self._others[self._mission.robots.numbers[beacon.name]] = stretch
            self._beaconed[beacon.name] = beacon.stamp

    def admit(self, leg: Leg) -> Array:
        """Take a leg's limits, and return its route, moved `tolerance` inside them.

        Plans often bend and end on the very edge, where the least error would cross it.
        """
        mission, route = self._mission, leg.route
        self.detector.map.merge(leg.stamp, leg.sightings)
        # Where no beacons come, as in the built-in simulator, the step's positions stand in.
        for name, position in leg.others.items():
            if self._beaconed[name] < leg.stamp - mission.schedule.period:
                self._others[mission.robots.numbers[name]] = position
        if len(leg.safe_region) == 0:
            return route[:1]
        region = shapely.multipoints(leg.safe_region).convex_hull
        shapely.prepare(region)
        self._limits["leave its safe region"] = region
        ground = mission.area.shape if self._space.is_convex else self._space.shape
        if (room := region & ground).is_empty or len(route) < 2:
            return route
        moved = self._moved_inside(route[1:], room)
        moved[-1] = convex.within(route[-2], moved[-1], math.dist(*route[-2:]))
        length = polyline.length(route)
        # The corners that were moved must not take a leg over the robot's limit.
        most = (
            self._settings.max_step * (1 - 1e-7) if length <= self._settings.max_step else math.inf
        )
        return polyline.cut(np.vstack([route[0], moved]), most)

    def _moved_inside(self, corners: Array, room: shapely.Geometry) -> Array:
        """Return corners moved in from the edge of the room, by less where that is narrow."""
        tolerance, moved = self._settings.tolerance, corners.copy()
        left = np.ones(len(corners), bool)
        for share in _MARGINS:
            if not left.any() or (inner := room.buffer(-share * tolerance)).is_empty:
                continue
            nearest = FreeSpace(inner).project(corners)
            # A narrow door is no part of `inner`, whose nearest point may be behind a wall.
            near = np.hypot(*(nearest - corners).T) <= 3 * tolerance
            # The end of a leg may stop short of the tip of a wedge.
            near[-1] |= self._space.is_convex or (
                share == _MARGINS[-1] and self.sees(nearest[-1], corners[-1])
            )
            moved[left & near], left = nearest[left & near], left & ~near
        return moved

    def sees(self, position: Array, place: Array) -> bool:
        """Return whether the straight line to a place keeps clear of obstacles."""
        return self._space.is_convex or self._clear.covers(shapely.LineString([position, place]))

    def objection(self, pose: Pose, speed: float, delay: float) -> str:
        """Return why it must not go on at this speed for `delay` seconds and then brake, or ""."""
        reach = self._settings.stopping_distance(speed, delay)
        here, end = pose.position, pose.ahead(reach)
        stretch = shapely.linestrings([here, end])
        for breach, shape in self._limits.items():
            if not shape.covers(stretch) and _strays_further(shape, here, end):
                return f"it is about to {breach}"
        robots, (places, stops) = self._mission.robots, self._others.transpose(1, 0, 2)
        gaps = np.hypot(*(places - here).T) - np.hypot(*(stops - places).T) - reach
        for index in np.flatnonzero(gaps < robots.separation):
            # Its place counts apart from its stretch, on which this robot may be standing.
            for other in (shapely.Point(places[index]), shapely.LineString(self._others[index])):
                least = min(robots.separation, other.distance(shapely.Point(here)))
                if other.distance(stretch) < least - _ROUNDING:
                    return f"{robots.names[index]} is too near"
        # Robots may pass each other more closely than they pass a wall.
        beside = min(self._standoff, robots.separation / 2)
        for points, gap in (
            (self.detector.points, self._standoff),
            (self.detector.fellows, beside),
        ):
            gaps = np.hypot(*(points - here).T)
            near = gaps < gap + reach
            passing = shapely.distance(stretch, shapely.points(points[near]))
            if (passing < np.minimum(gap, gaps[near]) - _ROUNDING).any():
                return "something is in its way"
        return ""


def short_of(route: Array, obstacle: shapely.Geometry, gap: float) -> Array:
    """Return a route, up to where it comes within a gap of an obstacle and nearer than it was."""
    if obstacle.is_empty or obstacle.distance(polyline.shape(route)) >= gap:
        return route
    marks = np.arange(0, polyline.length(route) + gap / 4, gap / 8)
    gaps = shapely.distance(obstacle, shapely.points(polyline.along(route, marks)))
    close = np.flatnonzero(gaps < min(gap, gaps[0]) - _ROUNDING)
    return polyline.cut(route, marks[close[0] - 1]) if len(close) else route


def _strays_further(shape: shapely.Geometry, here: Array, end: Array) -> bool:
    """Return whether a stretch that is not all in a shape gets further out than it starts."""
    outside = shapely.distance(shape, shapely.points(here + _SHARES * (end - here)))
    if outside.max() > outside[0] + _ROUNDING:
        return True
    # A thin wall may lie between two of those points.
    beyond = shapely.LineString([here, end]).difference(shape).length
    return bool(outside[0] == 0 and beyond > 1e3 * _ROUNDING)
