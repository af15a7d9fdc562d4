"""The baseline `lawnmower`: even, parallel lanes, as a surveyor would drive them.

Every robot works out the same plan from the mission file (see `plans`). One whose sensor streams
follows its line as far as it can in each step. One that reads at rest heads for where its timetable
has it at the next step. When a robot is lost or comes back, those that work share out the ground
that is left (see `roster`).
"""

from collections.abc import Sequence

import numpy as np

from field_estimation.agents.robot import NO_POINTS, Robot, Surroundings
from field_estimation.agents.strategy import Strategy
from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.surveys import tightened
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message, Sample, Voronoi
from field_estimation.network.onboard import Checkpoint
from field_estimation.strategies.lawnmower.plans import first_plan, new_plan, path_left
from field_estimation.strategies.lawnmower.roster import Roster

#: With no more steps than this to go, a robot that comes back leaves the plan as it is.
_WORTH_ASKING = 4


class LawnmowerRobot(Robot):
    """Drives its lanes, and a share of those of any robot that is lost."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Work out the plan, before the first step is due."""
        super().__init__(name, mission)
        plan = first_plan(mission)
        self._roster = Roster(name, mission, plan)
        #: What it has to drive from a step on: a line's corners, or its place at each step.
        self._line, self._since = plan[self.index], 1
        #: Whether it came to the end of its line, and so has no cause to ask for more.
        self._finished = False
        self._said: dict[int, Voronoi] = {}

    def restore(
        self, samples: Sequence[Sample], readings: Array, checkpoint: Checkpoint | None
    ) -> None:
        """Go on after a restart, from where the first plan had it at its last sample."""
        super().restore(samples, readings, checkpoint)
        taken = max((sample.step for sample in samples), default=0)
        self._roster.restore(taken)
        if self.mission.streams:
            driven = taken * self.limits.stride
            rest = polyline.beyond(self._line, driven)
            self._line = np.vstack([polyline.along(self._line, driven), rest])

    def publish(self, message: Message) -> None:
        """Queue a message, and note how much of its line a leg leaves."""
        super().publish(message)
        if isinstance(message, Voronoi) and message.round == Voronoi.COMMIT:
            self._said = {message.step: message}
            if self.follows_lines:
                self._line = self.path

    def choose(self, here: Surroundings) -> Array:
        """Return what it has still to drive, which is its claim to those lanes."""
        mission, step, roster = self.mission, here.step, self._roster
        said = self.received(Voronoi, step - 1, Voronoi.COMMIT)
        if step - 1 in self._said:
            said[self.name] = self._said[step - 1]
        if change := roster.note(step - 1, said):
            plan = new_plan(mission, step, change)
            self._line, self._since = plan[change.team.index(self.name)], step
        rest = self._line if mission.streams else self._line[step - self._since :]
        ahead = rest if mission.streams else rest[1:]
        able = self.useful and self._safe_regions.permission.free
        done = not len(ahead) or not (mission.streams or polyline.length(rest))
        self.follows_lines = mission.streams and able and not (roster.is_out or done)
        if roster.is_out and able:
            if not self._finished and step + _WORTH_ASKING < mission.schedule.steps:
                return np.array([here.position] * 2)
            # One waypoint is no claim. It drives its old lanes, which others may have taken over.
            line = np.vstack([here.position, ahead[: 0 if self._finished else None]])
            return polyline.along(line, mission.reach)
        self._finished = done and (self._finished or not roster.is_out)
        if not len(ahead) or (not self.useful and (roster.is_out or mission.streams)):
            return NO_POINTS
        if not mission.streams:
            if done or not able or not polyline.length(ahead):
                return ahead[0]
            return polyline.simplified(ahead, 0.01 * mission.robots.max_step)
        line = np.vstack([here.position, ahead])
        if not able:  # it is fenced in, and maps what it can of its line
            return polyline.along(line, mission.reach)
        space = free_space(mission.area, mission.robots.clearance)
        return tightened(space, line, path_left(mission, step) * self.limits.stride)[1:]


STRATEGY = Strategy(LawnmowerRobot)
