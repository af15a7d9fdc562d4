"""The world of a mission, in the fleet's working frame, and the topics that cross to ROS.

`gz sim` runs a world file as a Ruby template, so no text of the user's may go into it.
"""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from field_estimation.mission.mission import Mission
from field_estimation.report.style import robot_colour
from field_estimation.ros.gazebo.model import body_radius, robot_model, topic
from field_estimation.ros.gazebo.scenery import scenery
from field_estimation.ros.gazebo.sdf import element, rgb, system, tagged
from field_estimation.ros.gazebo.sensors import lidar

WORLD = "mission"
#: Seconds in a step of the physics. The robots drive as well as with a tenth of it.
STEP = 0.01


def write_world(mission: Mission, folder: Path, hardware: bool = False) -> Path:
    """Put the world in a folder, and return its file."""
    path = folder / "world.sdf"
    path.write_text(world_text(mission, hardware), encoding="utf-8")
    return path


def world_text(mission: Mission, hardware: bool = False) -> str:
    """Return the world file. With `hardware`, robots have the sensors that a profile can name."""
    radius = body_radius(mission.robots)
    physics = element("physics", name="default", max_step_size=STEP, real_time_factor=1)
    sun = element("light", name="sun", diffuse=(0.9, 0.9, 0.9, 1), direction=(-0.4, 0.2, -0.9))
    world = element(
        "world",
        tagged(physics, type="ignored"),  # the Physics system chooses the engine
        system("physics", "Physics"),
        system("user-commands", "UserCommands"),
        system("scene-broadcaster", "SceneBroadcaster"),
        *[system("sensors", "Sensors", render_engine="ogre2")] * bool(mission.unmapped_obstacles),
        tagged(sun, type="directional"),
        *scenery(mission, radius),
        *_robots(mission, radius),
        name=WORLD,
    )
    root = Element("sdf", version="1.9")
    root.append(world)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _robots(mission: Mission, radius: float) -> Iterator[Element]:
    for index, name in enumerate(mission.robots.names):
        x, y = mission.robots.starts[index].tolist()
        fittings = [lidar(name, mission, radius)] * bool(mission.unmapped_obstacles)
        yield robot_model(name, x, y, radius, rgb(robot_colour(index)), *fittings)


def bridges(mission: Mission, hardware: bool = False) -> list[dict[str, str]]:
    """Return the configuration of ros_gz_bridge. All ROS names but /clock follow its namespace."""
    rows = [("/clock", f"/world/{WORLD}/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for name in mission.robots.names:
        rows += [
            (f"{name}/odom", topic(name, "odom"), "nav_msgs", "Odometry", "GZ_TO_ROS"),
            (f"{name}/cmd_vel", topic(name, "cmd_vel"), "geometry_msgs", "Twist", "ROS_TO_GZ"),
        ]
        if mission.unmapped_obstacles:
            rows += [(f"{name}/scan", topic(name, "scan"), "sensor_msgs", "LaserScan", "GZ_TO_ROS")]
    return [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": gz_topic,
            "ros_type_name": f"{package}/msg/{kind}",
            "gz_type_name": f"gz.msgs.{kind}",
            "direction": direction,
        }
        for ros_topic, gz_topic, package, kind, direction in rows
    ]
