"""Where a robot may drive is limited by the area, its obstacles, its safe region and other robots.

Each is judged on the stretch that the robot would cover before it could stop. One that is already
past a limit may drive in any way that does not make it worse, so that it can come back.
"""

import math

import numpy as np
import shapely

from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.geometry import Array, convex
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission
from field_estimation.network.beacon import Beacon

#: Seconds between a robot's beacons.
BEACON_PERIOD = 0.2
#: Where along the stretch the edges are checked: its end alone might lie beyond an obstacle.
_SHARES = np.linspace(0.0, 1.0, 9)[:, None]
#: Metres that are put down to rounding.
_ROUNDING = 1e-9


class CollisionMonitor:
    """Says what is in a robot's way."""

    def __init__(self, robot: str, mission: Mission, settings: Settings) -> None:
        """Take each other robot to be at its start, until it is heard."""
        self._mission, self._settings = mission, settings
        self._region = mission.area.shape
        self._space = free_space(mission.area, mission.robots.clearance)
        # A route touches the clearance at each corner, and the follower may stray from a route.
        self._clear = self._space.shape.buffer(settings.tolerance / 2)
        starts = zip(mission.robots.names, mission.robots.starts, strict=True)
        self._others = {name: np.array([start, start]) for name, start in starts if name != robot}

    def hear(self, beacon: Beacon) -> None:
        """Note where a robot is and where it could stop. That stands until it is heard again."""
        sane = math.isfinite(beacon.x + beacon.y + beacon.heading + beacon.speed)
        if sane and beacon.name in self._others and beacon.checksum == self._mission.checksum:
            pose, delay = Pose(beacon.x, beacon.y, beacon.heading), self._settings.latency
            reach = self._settings.stopping_distance(beacon.speed, BEACON_PERIOD + delay)
            self._others[beacon.name] = np.array([pose.position, pose.ahead(reach)])

    def admit(self, route: Array, safe_region: Array) -> Array:
        """Take a leg's safe region, and return its route, moved `tolerance` inside the limits.

        Plans often bend and end on the very edge, where the least error would cross it.
        """
        if len(safe_region) == 0:
            return route[:1]
        self._region = shapely.MultiPoint(safe_region).convex_hull
        tolerance = self._settings.tolerance
        ground = self._mission.area.shape if self._space.is_convex else self._space.shape
        inner = (self._region & ground).buffer(-tolerance)
        if inner.is_empty or len(route) < 2:
            return route
        moved = FreeSpace(inner).project(route[1:])
        if self._space.is_convex:
            moved[:-1] = route[1:-1]
        else:
            # A narrow door is no part of `inner`, whose nearest point may be behind a wall.
            far = np.hypot(*(moved - route[1:]).T) > 3 * tolerance
            moved[far] = route[1:][far]
        goal = convex.within(route[-2], moved[-1], math.dist(*route[-2:]))
        return np.vstack([route[0], moved[:-1], goal])

    def sees(self, position: Array, place: Array) -> bool:
        """Return whether the straight line to a place keeps clear of obstacles."""
        return self._space.is_convex or self._clear.covers(shapely.LineString([position, place]))

    def objection(self, pose: Pose, speed: float, delay: float) -> str:
        """Return why it must not go on at this speed for `delay` seconds and then brake, or ""."""
        here, end = pose.position, pose.ahead(self._settings.stopping_distance(speed, delay))
        points = shapely.points(here + _SHARES * (end - here))
        limits = {"leave the area": self._mission.area.shape, "leave its safe region": self._region}
        if not self._space.is_convex:
            limits["break its clearance"] = self._clear
        for breach, shape in limits.items():
            outside = shapely.distance(shape, points)
            if outside.max() > outside[0] + _ROUNDING:
                return f"it is about to {breach}"
        stretch, area = shapely.LineString([here, end]), self._mission.area.shape
        if area.contains(points[0]) and area.boundary.crosses(stretch):  # a wall between the points
            return "it is about to leave the area"
        for name, (place, stop) in self._others.items():
            # Its place counts apart from its stretch, on which this robot may be standing.
            for other in (shapely.Point(place), shapely.LineString([place, stop])):
                least = min(self._mission.robots.separation, other.distance(points[0]))
                if other.distance(stretch) < least - _ROUNDING:
                    return f"{name} is too near"
        return ""
