"""Running a mission on the local engine, and seeing all that was said and driven."""

from itertools import combinations

import numpy as np
import shapely

from field_estimation.geometry import polyline
from field_estimation.local.engine import LocalEngine
from field_estimation.network.onboard import Odometry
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
        longest = np.array([own.max_step for own in limits.limits])
        assert (legs.max(axis=1, initial=0) <= longest).all()
        times = np.unique([pose.stamp for pose in self.said(Odometry)])
        tracks = self.places(times)
        for first, second in combinations(tracks, 2):
            relative = shapely.LineString([*(first - second), first[-1] - second[-1]])
            assert relative.distance(shapely.Point(0, 0)) >= limits.separation
        for track in tracks:
            line = polyline.shape(track)
            assert area.shape.buffer(1e-3 * limits.max_step).covers(line)
            assert area.shape.boundary.distance(line) >= limits.clearance - 1e-3 * limits.max_step
        for obstacle in self.mission.unmapped_obstacles:
            there = [obstacle.is_there(time / self.mission.schedule.period) for time in times]
            for track in () if obstacle.after_step else tracks[:, there]:
                assert obstacle.shape.distance(polyline.shape(track)) >= 0.95 * limits.clearance
        moves = np.linalg.norm(np.diff(tracks, axis=1), axis=-1).T
        steps = np.searchsorted(self.mission.schedule.times(1, self.mission.schedule.steps), times)
        for step in np.unique(steps):
            assert (moves[steps[1:] == step].sum(axis=0) <= 1.001 * longest).all()
