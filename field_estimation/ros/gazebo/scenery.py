"""All of a Gazebo world but its robots: the ground, walls, obstacles and stations."""

import math
from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

import shapely

from field_estimation.geometry.area import Area
from field_estimation.mission.mission import Mission
from field_estimation.ros.gazebo.sdf import Numbers, collision, element, fixture, pose, rgb, visual
from field_estimation.ros.gazebo.staging import HEIGHTS, obstacle_name
from field_estimation.ros.gazebo.window import painted_ground

#: Metres of ground beyond the area.
_VERGE = 5.0
#: The height of walls and obstacles, and the thickness of what is felt of them, in robots' radii.
_HEIGHT, _SKIN = 2.5, 0.05
_WHITE, _STONE, _BLUE = (1, 1, 1), rgb("#c8ccd2"), rgb("#3f7fff")
_WOOD = rgb("#c98540")


def scenery(mission: Mission, radius: float, mark: float) -> Iterator[Element]:
    """Yield the models, for robots of that radius. `mark` is the window's `mark_size`."""
    area = mission.area
    slab = element("box", size=(*(area.size + 2 * _VERGE), 1.0))
    x, y = area.low + area.size / 2
    yield fixture("ground", collision("slab", slab, pose(x, y, -0.5)), painted_ground(area))
    outline, *holes = shapely.get_rings(area.shape)
    inside = shapely.Polygon(outline)
    # Out and back in, so that the two faces of a thin wall are one solid.
    rim = inside.buffer(mark, join_style="mitre").buffer(-mark * 2 / 3, join_style="mitre")
    rim = (rim | inside.buffer(mark / 4, join_style="bevel")) - inside
    # A convex outline is only where the map ends. One that turns inwards goes round something.
    if Area(inside).is_convex:
        yield fixture("outline", visual("line", _prism(rim, mark / 50), pose(), _WHITE))
    else:
        yield fixture("walls", *_solid(rim, outline, radius, _STONE))
    for number, hole in enumerate(holes, start=1):
        yield fixture(f"obstacle_{number}", *_solid(shapely.Polygon(hole), hole, radius, _STONE))
    for index, each in enumerate(mission.unmapped_obstacles):
        parts = _solid(each.shape, each.shape.exterior, radius, _WOOD)
        height = HEIGHTS["appear" if each.is_there(0) else "leave"]
        yield fixture(obstacle_name(index), *parts, place=pose(z=height))
    # No plan avoids a station, so a robot must be able to drive through one.
    mast = element("cylinder", radius=mark / 5, length=4 * mark)
    for name, (x, y) in mission.stations.standing.items():
        yield fixture(name, visual("mast", mast, pose(x, y, 2 * mark), _BLUE))


def _solid(
    shape: shapely.Polygon, face: shapely.LinearRing, radius: float, colour: Numbers
) -> Iterator[Element]:
    """Yield a shape that is seen as it is, and is felt as a fence of boxes along its `face`."""
    height = _HEIGHT * radius
    yield visual("solid", _prism(shape, height), pose(), colour, echoes=True)
    for index, ((x0, y0), (x1, y1)) in enumerate(pairwise(face.coords)):
        if length := math.hypot(x1 - x0, y1 - y0):
            yaw = math.atan2(y1 - y0, x1 - x0)
            place = pose((x0 + x1) / 2, (y0 + y1) / 2, height / 2, yaw=yaw)
            box = element("box", size=(length, _SKIN * radius, height))
            yield collision(f"wall_{index}", box, place)


def _prism(shape: shapely.Polygon, height: float) -> list[Element]:
    """Return a shape that stands on the ground, as one polyline for each ring."""
    lines = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.remove_repeated_points(shape))):
        lines.append(line := element("polyline", height=height))
        for corner in ring.coords:
            line.extend(element("polyline", point=corner))
    return lines
