"""Writing SDF, the XML in which Gazebo's worlds are described. Metres, kilograms and radians."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

Numbers = Sequence[float]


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


def visual(name: str, shape: Element, place: Numbers, colour: Numbers) -> Element:
    """Return a shape that is seen and not felt."""
    material = element("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    return element("visual", element("geometry", shape), material, name=name, pose=place)


def collision(name: str, shape: Element, place: Numbers, friction: float = 1.0) -> Element:
    """Return a shape that is felt and not seen."""
    surface = element("surface", element("friction", element("ode", mu=friction, mu2=friction)))
    geometry = element("geometry", shape)
    return element("collision", geometry, surface, name=f"{name}_collision", pose=place)


def system(library: str, name: str, **settings: str | float) -> Element:
    """Return one of Gazebo's own plugins."""
    plugin = element("plugin", name=f"gz::sim::systems::{name}", **settings)
    plugin.set("filename", f"gz-sim-{library}-system")
    return plugin
