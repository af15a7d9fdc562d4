"""Obstacles that come and go in Gazebo.

One that is not there lies under the ground. The node `stage` says when it is to move, on a topic
that any bridge can carry, and a plugin in the world answers that by setting its pose.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import shapely

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.ros.gazebo.model import body_radius
from field_estimation.ros.gazebo.sdf import element, system, tagged

#: The height of an obstacle that is there, and of one that is not, by the cue that puts it there.
HEIGHTS = {"appear": 0.0, "leave": -50.0}
#: Milliseconds for which the plugin waits for the world to answer.
_TIMEOUT = "3000"


def obstacle_name(index: int) -> str:
    """Return the name of an unmapped obstacle's model."""
    return f"unmapped_{index + 1}"


def moving_obstacles(mission: Mission) -> list[int]:
    """Return the indices of the obstacles that come or go."""
    return [
        index
        for index, each in enumerate(mission.unmapped_obstacles)
        if each.after_step or each.until_step < mission.schedule.steps
    ]


def cue_topics(mission: Mission) -> list[str]:
    """Return the ROS topics of the cues. In Gazebo, each is under /model."""
    return [f"{obstacle_name(i)}/{cue}" for i in moving_obstacles(mission) for cue in HEIGHTS]


def cue_plugins(mission: Mission, world: str) -> Iterator[Element]:
    """Yield the plugins that move obstacles on their cues."""
    for topic in cue_topics(mission):
        name, cue = topic.split("/")
        heard = tagged(Element("input"), type="gz.msgs.Empty", topic=f"/model/{topic}")
        call = tagged(
            element("service", name=f"/world/{world}/set_pose"),
            reqType="gz.msgs.Pose",
            repType="gz.msgs.Boolean",
            timeout=_TIMEOUT,
            reqMsg=f"name: '{name}', position: {{z: {HEIGHTS[cue]}}}, orientation: {{w: 1}}",
        )
        yield system("triggered-publisher", "TriggeredPublisher", heard, call)


class Stage:
    """Decides which obstacles are there. One that is due waits until no robot is in its place."""

    def __init__(self, mission: Mission) -> None:
        """Start as the world does."""
        self._mission, self._radius = mission, body_radius(mission.robots)
        obstacles = mission.unmapped_obstacles
        self._there = {index: obstacles[index].is_there(0) for index in moving_obstacles(mission)}

    def cues(self, time: float, robots: Array) -> set[str]:
        """Return the topic of each obstacle's latest cue, given the time and the true positions."""
        for index, there in self._there.items():
            obstacle = self._mission.unmapped_obstacles[index]
            due = obstacle.is_there(time / self._mission.schedule.period)
            if due and not there:
                due = not shapely.dwithin(
                    obstacle.shape, shapely.points(robots), self._radius
                ).any()
            self._there[index] = due
        return {
            f"{obstacle_name(index)}/{'appear' if there else 'leave'}"
            for index, there in self._there.items()
        }
