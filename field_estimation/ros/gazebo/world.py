"""The world of a mission, in the fleet's working frame, and the topics that cross to ROS.

`gz sim` runs a world file as a Ruby template, so no text of the user's may go into it.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from field_estimation.geometry.area import Area
from field_estimation.mission.mission import Mission
from field_estimation.ros.gazebo.model import body_radius, robot_model, topic
from field_estimation.ros.gazebo.sdf import Numbers, collision, element, pose, system, visual

WORLD = "mission"
#: Metres of ground beyond the area.
_VERGE = 5.0
_GRASS, _WHITE, _STONE, _BLUE = (0.4, 0.5, 0.35), (1, 1, 1), (0.6, 0.6, 0.6), (0.2, 0.4, 0.9)


def world_text(mission: Mission) -> str:
    """Return the world file."""
    radius, robots = body_radius(mission.robots), mission.robots
    physics = element("physics", name="default", max_step_size=0.001, real_time_factor=1)
    physics.set("type", "ignored")  # the Physics system chooses the engine
    sun = element("light", name="sun", diffuse=(0.9, 0.9, 0.9, 1), direction=(-0.4, 0.2, -0.9))
    sun.set("type", "directional")
    starts = zip(robots.names, robots.starts.tolist(), strict=True)
    world = element(
        "world",
        physics,
        system("physics", "Physics"),
        system("user-commands", "UserCommands"),
        system("scene-broadcaster", "SceneBroadcaster"),
        sun,
        *_scenery(mission, radius),
        *(robot_model(name, x, y, radius) for name, (x, y) in starts),
        name=WORLD,
    )
    root = Element("sdf", version="1.9")
    root.append(world)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _scenery(mission: Mission, radius: float) -> Iterator[Element]:
    area = mission.area
    slab = element("box", size=(*(area.size + 2 * _VERGE), 1.0))
    x, y = area.low + area.size / 2
    place = pose(x, y, -0.5)
    yield _fixture("ground", collision("slab", slab, place), visual("slab", slab, place, _GRASS))
    outline, *holes = shapely.get_rings(area.shape)
    lines = enumerate(_boxes(outline, radius / 2, 0.004))
    yield _fixture("outline", *(visual(f"edge_{i}", *line, _WHITE) for i, line in lines))
    # A convex outline is only where the map ends. One that turns inwards goes round something.
    if not Area(shapely.Polygon(outline)).is_convex:
        yield _walls("walls", outline, radius)
    for number, hole in enumerate(holes, start=1):
        yield _walls(f"obstacle_{number}", hole, radius)
    # No plan avoids a station, so a robot must be able to drive through one.
    mast = element("cylinder", radius=radius / 4, length=6 * radius)
    for name, (x, y) in zip(mission.stations.names, mission.stations.positions, strict=True):
        yield _fixture(name, visual("mast", mast, pose(x, y, 3 * radius), _BLUE))


def _walls(name: str, ring: shapely.LinearRing, radius: float) -> Element:
    parts = []
    # Half of a wall stands in the area, in the clearance that a robot's body leaves free.
    for index, wall in enumerate(_boxes(ring, radius / 5, 2 * radius)):
        parts += [collision(f"wall_{index}", *wall), visual(f"wall_{index}", *wall, _STONE)]
    return _fixture(name, *parts)


def _fixture(name: str, *parts: Element) -> Element:
    return element("model", element("link", *parts, name="link"), name=name, static="true")


def _boxes(
    ring: shapely.LinearRing, width: float, height: float
) -> Iterator[tuple[Element, Numbers]]:
    """Yield a box that stands along each edge of a ring, with its pose."""
    for (x0, y0), (x1, y1) in pairwise(ring.coords):
        if length := math.hypot(x1 - x0, y1 - y0):
            yaw = math.atan2(y1 - y0, x1 - x0)
            place = pose((x0 + x1) / 2, (y0 + y1) / 2, height / 2, yaw=yaw)
            yield element("box", size=(length, width, height)), place


def bridges(mission: Mission) -> list[dict[str, str]]:
    """Return the configuration of ros_gz_bridge. All ROS names but /clock follow its namespace."""
    rows = [("/clock", f"/world/{WORLD}/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for name in mission.robots.names:
        rows += [
            (f"{name}/odom", topic(name, "odom"), "nav_msgs", "Odometry", "GZ_TO_ROS"),
            (f"{name}/cmd_vel", topic(name, "cmd_vel"), "geometry_msgs", "Twist", "ROS_TO_GZ"),
        ]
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
