"""A robot that goes where the station of its cell tells it."""

from field_estimation.agents.robot import Robot, Surroundings
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Routine
from field_estimation.network.messages import Waypoints


def planning_deadline(mission: Mission, step: int) -> float:
    """Return when stations send their paths as they stand, if the radio has held them up."""
    robots, period = mission.robots, mission.schedule.period
    # Time that driving can well spare goes to planning, but the estimate needs its share too.
    spare = (
        period - mission.window - (0.0 if robots.motion == "ideal" else 1.5 * robots.driving_time)
    )
    return mission.schedule.due(step) + max(
        2 * mission.window + 0.2 * period, min(spare, 0.55 * period)
    )


class DirectedRobot(Robot):
    """Waits for waypoints, and goes on along its last path if none come."""

    hears = (*Robot.hears, Waypoints)

    def choose(self, here: Surroundings) -> Routine[Array]:
        """Return the station's path."""
        owner = self.station
        until = planning_deadline(self.mission, here.step) + self.mission.window
        replies = yield from self.gather(
            Waypoints, here.step, self.index, [owner] * bool(owner), until
        )
        return replies[owner].path if replies else self.path
