"""The world of a mission, in the fleet's working frame, and the topics that cross to ROS.

`gz sim` runs a world file as a Ruby template, so no text of the user's may go into it.
"""

from collections.abc import Iterator, Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from field_estimation.mission.mission import Mission
from field_estimation.report.style import robot_colour
from field_estimation.ros.gazebo.model import body_radius, robot_model, topic
from field_estimation.ros.gazebo.scenery import scenery
from field_estimation.ros.gazebo.sdf import element, pose, rgb, system, tagged
from field_estimation.ros.gazebo.sensors import TOPIC_TYPES, Equipment, sensor_systems, sensors
from field_estimation.ros.gazebo.staging import cue_plugins, cue_topics
from field_estimation.ros.gazebo.window import BACKGROUND, mark_size, pin

WORLD = "mission"
#: Seconds in a step of the physics. The robots drive as well as with a tenth of it.
STEP = 0.01
#: Gazebo's names for the types that it does not name as ROS does.
_GZ_TYPES = {"NavSatFix": "NavSat", "Imu": "IMU"}

#: What each robot has, by name.
Outfit = Mapping[str, Equipment]


def usual_outfit(mission: Mission) -> Outfit:
    """Return what robots have without a profile: a lidar, if there is anything to find."""
    topics = ("scan",) if mission.unmapped_obstacles else ()
    return dict.fromkeys(mission.robots.names, Equipment(topics))


def world_text(mission: Mission, outfit: Outfit | None = None) -> str:
    """Return the world file. `paint_field` makes the picture that it needs beside it."""
    radius, outfit = body_radius(mission.robots), outfit or usual_outfit(mission)
    mark = mark_size(mission)
    physics = element("physics", name="default", max_step_size=STEP, real_time_factor=1)
    sun = element(
        "light",
        name="sun",
        diffuse=(0.9, 0.9, 0.9, 1),
        direction=(-0.3, 0.4, -0.9),
        visualize="false",
    )
    world = element(
        "world",
        tagged(physics, type="ignored"),  # the Physics system chooses the engine
        system("physics", "Physics"),
        system("user-commands", "UserCommands"),
        system("scene-broadcaster", "SceneBroadcaster"),
        *sensor_systems({name for each in outfit.values() for name in each.topics}, mission),
        *cue_plugins(mission, WORLD),
        element(
            "scene", ambient=(0.7, 0.7, 0.7, 1), background=(*rgb(BACKGROUND), 1), grid="false"
        ),
        tagged(sun, type="directional"),
        *scenery(mission, radius, mark),
        *_robots(mission, outfit, radius, mark),
        name=WORLD,
    )
    root = Element("sdf", version="1.9")
    root.append(world)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _robots(mission: Mission, outfit: Outfit, radius: float, mark: float) -> Iterator[Element]:
    for index, name in enumerate(mission.robots.names):
        equipment, colour = outfit[name], rgb(robot_colour(index))
        x, y = mission.robots.starts[index].tolist()
        fittings = (*sensors(name, equipment, mission, radius), *pin(radius, mark, colour))
        # Neighbours err in opposite ways, as it is their difference that uses up `separation`.
        wear = (-1) ** index * ("wheel_odom" in equipment.topics)
        yield robot_model(
            name, pose(x, y, yaw=equipment.heading), radius, colour, *fittings, wear=wear
        )


def bridges(mission: Mission, outfit: Outfit | None = None) -> list[dict[str, str]]:
    """Return the configuration of ros_gz_bridge. All ROS names but /clock follow its namespace."""
    rows = [("/clock", f"/world/{WORLD}/clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS")]
    for name, equipment in (outfit or usual_outfit(mission)).items():
        rows += [
            (f"{name}/odom", topic(name, "odom"), "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
            (f"{name}/cmd_vel", topic(name, "cmd_vel"), "geometry_msgs/msg/Twist", "ROS_TO_GZ"),
            *(
                (f"{name}/{t}", topic(name, t), TOPIC_TYPES[t], "GZ_TO_ROS")
                for t in equipment.topics
            ),
        ]
    rows += [(t, f"/model/{t}", "std_msgs/msg/Empty", "ROS_TO_GZ") for t in cue_topics(mission)]
    return [_bridge(*row) for row in rows]


def _bridge(ros_topic: str, gz_topic: str, ros_type: str, direction: str) -> dict[str, str]:
    kind = ros_type.rpartition("/")[2]
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{_GZ_TYPES.get(kind, kind)}",
        "direction": direction,
    }
