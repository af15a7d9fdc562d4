"""What stands between a robot and its base, real or simulated. These are its stop rules.

It commands zero unless all of these hold. The first four are in `_fault`.

- the fleet is running, and the base is listening;
- the pose is fresh, and no further than max_step from the area;
- if it has a lidar, the last scan is fresh;
- it has a leg, and the time to stop for that leg's sample has not come;
- the collision monitor has no objection. If it has, the robot may still turn to face its route.

`clock` is ROS time, by which hardware is stamped. `now` is mission time, which a pause stops.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from field_estimation.controller.collision_monitor import CollisionMonitor
from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_detector import Scan
from field_estimation.controller.pacer import Pacer
from field_estimation.controller.path_follower import PathFollower
from field_estimation.controller.settings import Settings
from field_estimation.controller.stream_sampler import make_sampler
from field_estimation.controller.topic_monitor import TopicMonitor
from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg, Measurement

#: Seconds over which the motion of a base that drives itself is measured.
_BASELINE = 0.2
#: Such a base may stop this share of max_step short of a goal.
_NEAR = 0.2


@dataclass(frozen=True)
class Command:
    """A velocity in m/s and rad/s, or a goal for a base that drives itself. The default stops."""

    speed: float = 0.0
    turn_rate: float = 0.0
    goal: Pose | None = None


class Controller:
    """Drives each leg, and measures each step. Call `advance` before all else in a cycle.

    Attributes:
        poses, readings, scans: How those topics are doing.
        needs_scans: Whether it has a lidar, and so must not drive without it.
        expects_plan: Whether another leg is to come, so that it can be overdue.
        stopped_by: The stop rule that holds it back, or "".
    """

    def __init__(
        self, robot: str, mission: Mission, settings: Settings, steers: bool = True
    ) -> None:
        """Start at rest. Unless it `steers`, it gives the base goals."""
        self._robot, self._mission, self._settings, self._steers = robot, mission, settings, steers
        self.collision_monitor = CollisionMonitor(robot, mission, settings)
        self.sampler = make_sampler(robot, mission, settings)
        self._pacer = Pacer(mission, settings) if mission.streams else None
        self.poses, self.readings = (
            TopicMonitor(settings.pose_timeout),
            TopicMonitor(settings.pose_timeout),
        )
        self.scans, self.needs_scans = TopicMonitor(settings.scan_timeout), False
        self._detector, self._scanned = self.collision_monitor.detector, -math.inf
        self.stopped_by, self.expects_plan = "", True
        self._follower = PathFollower(settings)
        self._clock = self._now = self._commanded = 0.0
        self._state = Control.WAITING
        self._pose, self._seen = Pose(0.0, 0.0, 0.0), -math.inf
        self._mark, self._marked = self._pose, -math.inf
        self._course = self._pace = 0.0
        #: For a base that drives itself: the corners still to come, and the end of its leg.
        self._goals: list[Pose] = []
        self._until = mission.schedule.due(1)
        self._reset = False
        #: The last stop rule that kept it from its present leg, for the robot's agent.
        self._interruption = ""

    def advance(self, clock: float, now: float, state: str) -> None:
        """Take the time, and the fleet's state."""
        if clock < self._clock:
            self._seen = self._marked = self._scanned = -math.inf
        self._clock, self._now, self._state = clock, now, state

    @property
    def pose(self) -> Pose | None:
        """Where it is, if that is known."""
        fresh = self._clock - self._seen <= self._settings.pose_timeout
        return self._pose if fresh and not self._reset else None

    @property
    def is_blind(self) -> bool:
        """Whether it needs scans, and has no fresh one."""
        return self.needs_scans and self._clock - self._scanned > self._settings.scan_timeout

    def locate(self, pose: Pose, stamp: float, continuous: bool = False) -> None:
        """Take a pose in the working frame. A `continuous` source jumps only if it was reset."""
        if not math.isfinite(pose.x + pose.y + pose.heading):
            return
        age = self.poses.note(stamp, self._clock)
        seen, limits = self._clock - age, self._settings
        if continuous and self._state != Control.WAITING:
            # It drives blind for one timeout at most, however long the source was away.
            blind = limits.stopping_distance(limits.max_speed, limits.pose_timeout + limits.latency)
            jump = math.dist(pose.position, self._pose.position)
            self._reset |= self._seen > -math.inf and jump > 2 * blind + limits.tolerance
        self._pose, self._seen = pose, seen
        self._detector.add_pose(seen, pose)
        if seen - self._marked >= _BASELINE:
            dx, dy = pose.x - self._mark.x, pose.y - self._mark.y
            self._course, self._pace = (
                math.atan2(dy, dx),
                math.hypot(dx, dy) / (seen - self._marked),
            )
            self._mark, self._marked = pose, seen
        if self._state == Control.RUNNING and self.pose and age <= self._now:
            self.sampler.add_pose(self._now - age, pose)

    def sense(self, value: float, stamp: float) -> None:
        """Take a reading. If its sensor's clock is skewed, it is dated by its arrival."""
        age = self.readings.note(stamp, self._clock)
        if self._state == Control.RUNNING:
            self.sampler.add_reading(self._now - (0.0 if self.readings.skew else age), value)

    def see(self, scan: Scan, stamp: float) -> None:
        """Take a scan."""
        self._scanned = self._clock - self.scans.note(stamp, self._clock)
        if self._state == Control.RUNNING and not self.is_blind:
            self._detector.add_scan(self._scanned, scan)

    def drive(self, leg: Leg) -> None:
        """Take the next leg."""
        route, self._until = self.collision_monitor.admit(leg), leg.until
        if self._pacer:
            self._pacer.add(polyline.length(route))
            # It need not stop where one leg runs straight on into the next.
            joined = np.vstack([self._route_left()[:-1], route])
            route = polyline.simplified(joined, self._settings.tolerance / 4)
        self._follow(route)

    def _route_left(self) -> Array:
        if self._steers:
            return self._follower.route_from(self._pose)
        return np.array([self._pose.position, *(goal.position for goal in self._goals)])

    def _follow(self, route: Array) -> None:
        self._follower.follow(route)
        self._goals = []
        if polyline.length(route) > self._settings.tolerance / 2:
            lines = pairwise(route.tolist())
            self._goals = [Pose(x, y, math.atan2(y - y0, x - x0)) for (x0, y0), (x, y) in lines]

    def command(self, listening: bool = True) -> Command:
        """Return what the base must do until the next cycle."""
        cycle = 1 / self._settings.control_rate
        elapsed, self._commanded = min(self._clock - self._commanded, 2 * cycle), self._clock
        delay = self._clock - self._seen + self._settings.latency
        time_left = self._until - self.sampler.rest(self.readings.interval) - self._now - cycle
        if self.needs_scans and self._state == Control.RUNNING:
            self.collision_monitor.look(self._now)
        if self._pacer and self._now >= self._pacer.due:
            # The next leg starts where this one ends, so it must end where the robot can get to.
            left = polyline.cut(self._route_left(), self._pacer.kept)
            left = self.collision_monitor.unblocked(left)
            self._follow(left if time_left > 0 else left[:1])
            self._pacer.begin_period(self._now, polyline.length(self._route_left()))
        running = self._state == Control.RUNNING
        self.stopped_by = self._fault(listening) if running else ""
        if not running or self.stopped_by or time_left <= 0:
            self._follower.stop()
            command = Command()
        elif self._steers:
            command = self._steer(delay, max(elapsed, 0.0), time_left)
        else:
            command = self._delegate(delay + cycle, time_left)
        if self.stopped_by and time_left > 0 and not self._follower.arrived:
            self._interruption = self.stopped_by
        if command != Command():
            self.sampler.moving(self._now)
        return command

    def _fault(self, listening: bool) -> str:
        schedule = self._mission.schedule
        if self.pose is None:
            return "its odometry was reset" if self._reset else "its pose is stale"
        if self._mission.area.distance(self._pose.position) > self._mission.robots.max_step:
            return "its pose is far outside the area"
        if self.is_blind:
            return "its scan is stale"
        late = self._until + schedule.period / 2 < self._now < schedule.due(schedule.steps)
        if late and self.expects_plan:
            return "its plan is overdue"
        return "" if listening else "its base is not listening"

    def _steer(self, delay: float, elapsed: float, time_left: float) -> Command:
        follower, pace = self._follower, math.inf
        if self._pacer:
            pace = self._pacer.speed(follower.pieces(self._pose), self._now, time_left)
        follower.steer(self._pose, delay, elapsed, time_left, pace)
        if follower.speed:
            delay += 1 / self._settings.control_rate
            self.stopped_by = self.collision_monitor.objection(self._pose, follower.speed, delay)
        if self.stopped_by:
            follower.speed = 0.0
        return Command(follower.speed, follower.turn_rate)

    def _delegate(self, delay: float, time_left: float) -> Command:
        if self._goals and self._pace > 0.1 * self._settings.max_speed:
            motion = Pose(self._pose.x, self._pose.y, self._course)
            self.stopped_by = self.collision_monitor.objection(motion, self._pace, delay)
        # Given the goal again, it would take the same way, and creep over the limit.
        if self.stopped_by or time_left <= self._pace / self._settings.max_acceleration:
            self._goals = []
        # It may know nothing of a fence, so it gets no goal that is round a corner.
        while len(self._goals) > 1 and self._has_passed(*self._goals[:2]):
            del self._goals[0]
        return Command(goal=self._goals[0] if self._goals else None)

    def reach(self, goal: Pose) -> None:
        """Take it from a base that drives itself that it will get no nearer to a corner."""
        if len(self._goals) > 1 and self._goals[0] == goal:
            del self._goals[0]

    def _has_passed(self, corner: Pose, after: Pose) -> bool:
        position = self._pose.position
        near = math.dist(position, corner.position) < _NEAR * self._settings.max_step
        # A streaming robot's corners are there to be read along, and not only to avoid obstacles.
        return near or (not self._pacer and self.collision_monitor.sees(position, after.position))

    def measure(self) -> Measurement | None:
        """Return the measurement that is due, if there is one."""
        taken = self.sampler.measure(self._now, self.pose)
        if taken:
            ahead = self._route_left()[1:] if self._pacer else taken.route[:0]
            route = np.vstack([taken.route, ahead])
            seen = self._detector.map.sightings
            taken = replace(taken, route=route, stopped_by=self._interruption, sightings=seen)
            self._interruption = ""
        return taken

    def beacon(self) -> Beacon | None:
        """Return what to tell the other robots, if it knows where it is."""
        if (pose := self.pose) is None:
            return None
        speed = self._follower.speed if self._steers else self._pace
        place = {"x": pose.x, "y": pose.y, "heading": pose.heading, "speed": speed}
        return Beacon(stamp=self._now, name=self._robot, checksum=self._mission.checksum, **place)

    def problems(self) -> dict[str, str]:
        """Return a sentence, or "", on each subject."""
        return {
            "stop": f"Stopped, because {self.stopped_by}." * bool(self.stopped_by),
            "sample": self.sampler.problem,
            "start": self._misplaced(),
            "period": self._hurried(),
        }

    def _misplaced(self) -> str:
        robots = self._mission.robots
        distance = math.dist(self._pose.position, robots.starts[robots.names.index(self._robot)])
        allowed = max(robots.separation, robots.max_step) / 2
        if self._state != Control.WAITING or self.pose is None or distance <= allowed:
            return ""
        return (
            f"Its pose is {distance:.2f} m from its place in robots.start. Put it there, and reset "
            "its odometry, or check pose_origin."
        )

    def _hurried(self) -> str:
        mission, rest = self._mission, self.sampler.rest(self.readings.interval)
        standing = 0.0 if mission.streams else mission.window + rest
        needed = standing + self._settings.driving_time(self._settings.max_step)
        if needed <= mission.schedule.period:
            return ""
        own, assumed = self._settings.max_speed, mission.robots.of(self._robot).max_speed
        slower = (
            f" Its profile's max_speed is {own:g} m/s, where the mission assumes {assumed:.3g}."
        )
        return (
            f"schedule.period is too short: at its speed limits, a step of max_step and a reading "
            f"take {needed:.1f} s, not {mission.schedule.period:g} s, so legs will be cut short. "
            f"Lengthen the period, or shorten its robots.max_step.{slower * (own < assumed)}"
        )
