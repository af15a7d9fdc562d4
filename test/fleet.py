"""Running a mission on the local engine, and seeing all that was said and driven."""

from itertools import combinations

import numpy as np
import shapely

from field_estimation.local.engine import LocalEngine
from field_estimation.network.messages import Odometry
from field_estimation.results.result import Result


class Run:
    """A finished run. Places come from the vehicles, so they include robots that fell silent."""

    def __init__(self, mission):
        self.mission, self.messages = mission, []
        self.record = LocalEngine(mission, self.messages.append).run()
        self.result = Result(self.record)

    def said(self, kind):
        return [message for message in self.messages if isinstance(message, kind)]

    def places(self, times=None):
        """Return shape (robots, times, 2), by default at each step."""
        schedule, poses = self.mission.schedule, self.said(Odometry)
        times = schedule.times(1, schedule.steps) if times is None else times
        tracks = [
            np.array([(p.stamp, p.x, p.y) for p in poses if p.robot == name]).T
            for name in self.mission.robots.names
        ]
        return np.array(
            [np.c_[np.interp(times, t, x), np.interp(times, t, y)] for t, x, y in tracks]
        )

    def assert_within_limits(self):
        limits, area = self.mission.robots, self.mission.area
        legs = np.linalg.norm(np.diff(self.places(), axis=1), axis=-1)
        assert legs.max(initial=0) <= limits.max_step
        tracks = self.places(np.unique([pose.stamp for pose in self.said(Odometry)]))
        for first, second in combinations(tracks, 2):
            relative = shapely.LineString([*(first - second), first[-1] - second[-1]])
            assert relative.distance(shapely.Point(0, 0)) >= limits.separation
        points = tracks.reshape(-1, 2)
        assert area.distance(points).max() <= 1e-3 * limits.max_step
        to_edge = shapely.distance(area.shape.exterior, shapely.points(points))
        assert to_edge.min() >= limits.clearance - 1e-3 * limits.max_step
