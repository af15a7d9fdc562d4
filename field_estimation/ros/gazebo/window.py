"""What Gazebo's window shows: the whole site, the true field, and a pin over each small robot."""

import math
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

import numpy as np
import shapely

from field_estimation.geometry.area import Area
from field_estimation.mission.mission import Mission
from field_estimation.report import style
from field_estimation.ros.gazebo.model import body_radius
from field_estimation.ros.gazebo.sdf import Numbers, element, pose, tagged, visual
from field_estimation.simulation.fields.true_field import true_field

#: The picture of the field, and the window's layout. Both are beside the world file.
PICTURE, LAYOUT = "field.png", "window.config"
_PIXELS = 512
#: The colour of all that is outside the area.
BACKGROUND = "#23272e"
_WIDTH, _HEIGHT, _TOOLBAR = 1200, 800, 50
#: The camera looks north and this far down, with this field of view across. Radians.
_PITCH, _VIEW = math.radians(52), math.radians(45)
#: The share of the view that the site fills, and the share of that which can still be made out.
_FILL, _VISIBLE = 0.92, 0.012
#: They draw the models and the trails, and let the mouse move the camera or follow a robot.
_HELPERS = (
    *("GzSceneManager", "MarkerManager", "InteractiveViewControl"),
    *("CameraTracking", "EntityContextMenuPlugin"),
)


def mark_size(mission: Mission) -> float:
    """Return the radius of what can be made out from the camera, or a robot's if that is more."""
    return max(body_radius(mission.robots), _VISIBLE * float(max(mission.area.size * (1, 1.3))))


def pin(radius: float, mark: float, colour: Numbers) -> Iterator[Element]:
    """Yield the visuals that show where a robot is, if it is too small to be seen itself."""
    if mark > radius:
        stalk = element("cylinder", radius=min(mark / 8, radius / 3), length=3 * mark)
        yield visual("stalk", stalk, pose(z=radius + 1.5 * mark), colour)
        yield visual("pin", element("sphere", radius=mark), pose(z=radius + 3 * mark), colour)


def painted_ground(area: Area) -> Element:
    """Return the visual that bears the picture of the field."""
    sheet = element("plane", normal=(0, 0, 1), size=tuple(area.size))
    made = visual("field", sheet, pose(*(area.low + area.size / 2)), (1, 1, 1))
    metal = element("metal", albedo_map=PICTURE, metalness=0, roughness=1)
    next(made.iter("material")).append(element("pbr", metal))
    return made


def paint_field(mission: Mission, folder: Path) -> None:
    """Save the picture: the true field at the last step, over the area's bounding box."""
    from matplotlib import colormaps, colors, image  # slow to import, and only a launch needs it

    area = mission.area
    shares = (np.arange(_PIXELS) + 0.5) / _PIXELS
    x, y = area.low[:, None] + area.size[:, None] * shares
    values = true_field(mission).on_grid(x, y, mission.schedule.due(mission.schedule.steps))
    inside = shapely.contains_xy(area.shape, *np.meshgrid(x, y)) & np.isfinite(values)
    low, high = style.limits(values[inside])
    colours = colormaps[style.VALUE_COLOURS]((values - low) / (high - low))[..., :3]
    colours[~inside] = colors.to_rgb(BACKGROUND)
    image.imsave(folder / PICTURE, colours, origin="lower")


def camera(area: Area, height: float) -> Numbers:
    """Return the nearest pose that has the area in view, and all on it up to a height."""
    forward = np.array([0, math.cos(_PITCH), -math.sin(_PITCH)])
    up = np.array([0, math.sin(_PITCH), math.cos(_PITCH)])
    across = _FILL * math.tan(_VIEW / 2)
    down = across * (_HEIGHT - _TOOLBAR) / _WIDTH
    x, y = area.size / 2
    corners = np.array([(x, side * y, z) for side in (-1, 1) for z in (0, height)])
    # The camera is `back` behind the centre, and `rise` above the line of sight through it.
    depths, rises = corners @ forward, corners @ up
    top, bottom = (rises - down * depths).max(), (rises + down * depths).min()
    back = max((top - bottom) / (2 * down), x / across - depths.min())
    place = (*(area.low + area.size / 2), 0) - back * forward + (top + bottom) / 2 * up
    return (*place.tolist(), 0, _PITCH, math.pi / 2)


def layout_text(mission: Mission) -> str:
    """Return the window's layout, which is the view alone."""
    area, mark = mission.area, mark_size(mission)
    place = camera(area, 4 * mark)
    view = _plugin(
        "MinimalScene",
        _properties(showTitleBar=False, state="docked"),
        element("camera_clip", near=mark / 4, far=50 * place[2]),
        engine="ogre2",
        scene="scene",
        camera_pose=place,
        horizontal_fov=math.degrees(_VIEW),
    )
    hidden = _properties(showTitleBar=False, resizable=False, state="floating", width=5, height=5)
    parts = (
        element("window", width=_WIDTH, height=_HEIGHT, dialog_on_exit="false"),
        view,
        *(_plugin(name, hidden) for name in _HELPERS),
    )
    return "".join(tostring(part, encoding="unicode") + "\n" for part in parts)


def _plugin(name: str, *children: Element, **settings: str | float | Numbers) -> Element:
    return tagged(element("plugin", *children, name=name, **settings), filename=name)


def _properties(**values: bool | float | str) -> Element:
    made = Element("gz-gui")
    for key, value in values.items():
        kind = {bool: "bool", str: "string"}.get(type(value), "double")
        made.append(child := Element("property", key=key, type=kind))
        child.text = str(value).lower()
    return made
