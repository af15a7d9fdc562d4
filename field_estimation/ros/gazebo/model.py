"""Our differential-drive robot: a round body on two wheels and a caster.

It turns about its origin, midway between the wheels, so the circle that it sweeps is the one that
`separation` and `clearance` allow for. Lengths below are in units of that circle's radius.
"""

import math
from xml.etree.ElementTree import Element

from field_estimation.errors import InputError
from field_estimation.mission.mission import Robots
from field_estimation.ros.gazebo.sdf import Numbers, collision, element, pose, system, visual

#: The radius in metres: the least whose contacts are worth simulating, and the most.
SMALLEST, LARGEST = 0.045, 0.25
#: The share of the room that the mission gives a robot which its body may fill.
_FILL = 0.9
_BODY_RADIUS, _BODY_HEIGHT, _BODY_Z = 0.6, 0.3, 0.35
_WHEEL_RADIUS, _WHEEL_WIDTH, _WHEEL_Y = 0.3, 0.12, 0.68
_CASTER_RADIUS, _CASTER_X = 0.11, 0.48
#: The weight lies behind the axle. A skid at the front is clear of the ground unless it pitches.
_WEIGHT_X, _SKID_GAP = -0.15, 0.02
#: A lidar is inside the turret, above the wheels. It sees no surface from behind, so it sees the
#: turrets of other robots and not its own.
_TURRET_RADIUS, _TURRET_HEIGHT, LIDAR_Z = 0.45, 0.5, 0.75
_DENSITY = 1000.0
_ODOMETRY_RATE = 25
#: The shares by which worn wheels misjudge a distance and a turn.
_DISTANCE_ERROR, _TURN_ERROR = 0.01, 0.003
_BLACK = (0.1, 0.1, 0.1)


def body_radius(robots: Robots) -> float:
    """Return the radius of the circle that holds a robot, in metres."""
    room = min(robots.clearance, robots.separation / 2 if len(robots.names) > 1 else math.inf)
    if _FILL * room < SMALLEST:
        least = SMALLEST / _FILL
        raise InputError(
            f"A robot in Gazebo has a body. Set robots.separation to {2 * least:g} m or more, "
            f"and robots.clearance to {least:g} m or more."
        )
    return min(_FILL * room, LARGEST)


def topic(robot: str, name: str) -> str:
    """Return one of a robot's topics inside Gazebo."""
    return f"/model/{robot}/{name}"


def robot_model(
    name: str, place: Numbers, radius: float, colour: Numbers, *fittings: Element, wear: int = 0
) -> Element:
    """Return a robot whose body carries the `fittings`.

    With a `wear` of 1 or -1, its drive believes that it goes and turns more or less than it does.
    """
    reach, turn = 1 + wear * _DISTANCE_ERROR, 1 + wear * _TURN_ERROR
    drive = system(
        "diff-drive",
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=2 * _WHEEL_Y * radius * reach / turn,
        wheel_radius=_WHEEL_RADIUS * radius * reach,
        topic=topic(name, "cmd_vel"),
        odom_topic=topic(name, "wheel_odom"),
        odom_publish_frequency=_ODOMETRY_RATE,
    )
    # The wheels' own odometry drifts, and starts at zero. This is the pose in the world.
    locator = system(
        "odometry-publisher",
        "OdometryPublisher",
        odom_frame="map",
        robot_base_frame=f"{name}/base_link",
        odom_topic=topic(name, "odom"),
        odom_publish_frequency=_ODOMETRY_RATE,
    )
    body = _body(radius, colour)
    body.extend(fittings)
    parts = [body, *_wheel("left", 1, radius), *_wheel("right", -1, radius)]
    return element("model", *parts, drive, locator, name=name, pose=place)


def _body(unit: float, colour: Numbers) -> Element:
    radius, height, z = _BODY_RADIUS * unit, _BODY_HEIGHT * unit, _BODY_Z * unit
    drum = element("cylinder", radius=radius, length=height)
    turret = element("cylinder", radius=_TURRET_RADIUS * unit, length=_TURRET_HEIGHT * unit)
    ball = element("sphere", radius=_CASTER_RADIUS * unit)
    caster = pose(-_CASTER_X * unit, z=_CASTER_RADIUS * unit)
    skid = pose(_CASTER_X * unit, z=(_CASTER_RADIUS + _SKID_GAP) * unit)
    return element(
        "link",
        _cylinder_inertial(radius, height, "izz", pose(_WEIGHT_X * unit, z=z)),
        collision("body", drum, pose(z=z)),
        collision("caster", ball, caster, friction=0),
        collision("skid", ball, skid, friction=0),
        visual("body", drum, pose(z=z), colour),
        visual("turret", turret, pose(z=LIDAR_Z * unit), colour, echoes=True),
        visual("caster", ball, caster, _BLACK),
        visual("nose", ball, pose(_TURRET_RADIUS / 2 * unit, z=unit), _BLACK),
        name="base_link",
    )


def _wheel(side: str, sign: int, unit: float) -> tuple[Element, Element]:
    radius, width = _WHEEL_RADIUS * unit, _WHEEL_WIDTH * unit
    disc = element("cylinder", radius=radius, length=width)
    link = element(
        "link",
        _cylinder_inertial(radius, width, "iyy", pose()),
        # A ball touches at one point, so the wheels are exactly as far apart as the drive is told.
        collision("tyre", element("sphere", radius=radius), pose()),
        visual("tyre", disc, pose(roll=math.pi / 2), _BLACK),
        name=f"{side}_wheel",
        pose=pose(y=sign * _WHEEL_Y * unit, z=radius),
    )
    axis = element("axis", xyz=(0, 1, 0))
    joint = element("joint", axis, name=f"{side}_axle", parent="base_link", child=f"{side}_wheel")
    joint.set("type", "revolute")
    return link, joint


def _cylinder_inertial(radius: float, length: float, axis: str, place: Numbers) -> Element:
    """A solid cylinder has m r^2 / 2 about its axis, and m (3 r^2 + l^2) / 12 across it."""
    mass = _DENSITY * math.pi * radius**2 * length
    moments = dict.fromkeys(("ixx", "iyy", "izz"), mass * (3 * radius**2 + length**2) / 12)
    moments[axis] = mass * radius**2 / 2
    inertia = element(
        "inertia", ixx=moments["ixx"], ixy=0, ixz=0, iyy=moments["iyy"], iyz=0, izz=moments["izz"]
    )
    return element("inertial", inertia, mass=mass, pose=place)
