"""Writing SDF, the XML in which Gazebo's worlds are described. Metres, kilograms and radians."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

Numbers = Sequence[float]
ORIGIN = (0, 0, 0, 0, 0, 0)
#: Bits of a visual's flags. The window shows every visual, and a lidar only those with its bit.
_FOR_WINDOW, FOR_LIDAR = 1, 2


def element(
    tag: str, *children: Element, name: str = "", **values: str | float | Numbers
) -> Element:
    """Return an element that has a child of plain text for each of `values`, then `children`."""
    made = Element(tag, {"name": name} if name else {})
    for key, value in values.items():
        made.append(child := Element(key))
        if isinstance(value, str):
            child.text = value
        else:
            numbers = value if isinstance(value, Sequence) else [value]
            child.text = " ".join(f"{number:.10g}" for number in numbers)
    made.extend(children)
    return made


def pose(x: float = 0, y: float = 0, z: float = 0, roll: float = 0, yaw: float = 0) -> Numbers:
    """Return a pose with no pitch."""
    return x, y, z, roll, 0, yaw


def rgb(code: str) -> Numbers:
    """Return a colour such as #ff8000 as the shares of light that Gazebo takes, with no gamma."""
    return [(byte / 255) ** 2.2 for byte in bytes.fromhex(code[1:])]


def visual(
    name: str, shape: Element | list[Element], place: Numbers, colour: Numbers, echoes: bool = False
) -> Element:
    """Return a shape that is seen and not felt. A lidar sees it only if it `echoes`."""
    material = element("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    geometry = element("geometry", *shape if isinstance(shape, list) else [shape])
    flags = _FOR_WINDOW | FOR_LIDAR * echoes
    return element("visual", geometry, material, name=name, pose=place, visibility_flags=flags)


def collision(name: str, shape: Element, place: Numbers, friction: float = 1.0) -> Element:
    """Return a shape that is felt and not seen."""
    surface = element("surface", element("friction", element("ode", mu=friction, mu2=friction)))
    geometry = element("geometry", shape)
    return element("collision", geometry, surface, name=f"{name}_collision", pose=place)


def fixture(name: str, *parts: Element, place: Numbers = ORIGIN) -> Element:
    """Return a model that never moves by itself."""
    link = element("link", *parts, name="link")
    return element("model", link, name=name, static="true", pose=place)


def tagged(made: Element, **attributes: str) -> Element:
    """Return an element with more attributes."""
    made.attrib |= attributes
    return made


def system(library: str, name: str, *children: Element, **settings: str | float) -> Element:
    """Return one of Gazebo's own plugins."""
    plugin = element("plugin", *children, name=f"gz::sim::systems::{name}", **settings)
    return tagged(plugin, filename=f"gz-sim-{library}-system")
