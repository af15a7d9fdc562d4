"""Polygons from KML, which Google Earth and many ground stations write."""

import re

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import Outline, in_frame, ring_of_text
from field_estimation.formats.crs import DEGREES
from field_estimation.formats.xml import Element
from field_estimation.geometry import Array


def read_kml(root: Element) -> Outline:
    """Return the union of all the polygons. Points and paths are passed over."""
    listed = []
    for polygon in root.iter("Polygon"):
        shells, holes = (
            [_ring(each.text or "") for each in polygon.iterfind(f"{side}BoundaryIs//coordinates")]
            for side in ("outer", "inner")
        )
        if len(shells) != 1:
            raise InputError("a Polygon needs one outerBoundaryIs with coordinates. Draw it again.")
        listed.append(shells + holes)
    if not listed and root.find(".//NetworkLink") is not None:
        raise InputError("it only links to another file. Save the polygon itself as KML.")
    if not listed and root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"it is XML of the kind <{root.tag[:40]}>, and not KML. Save it as KML.")
    return in_frame(listed, DEGREES)


def _ring(text: str) -> Array:
    # Spaces part the corners, and commas their numbers, but people type a space after a comma.
    corners = re.sub(" ?, ?", ",", " ".join(text.split())).split()
    rows = [corner.rstrip(",").split(",") for corner in corners]
    if long := next((row for row in rows if len(row) > 3), None):
        raise InputError(
            f"'{','.join(long)[:50]}' is not a corner. Write longitude,latitude with decimal "
            "points, and a space between corners."
        )
    return ring_of_text(rows)
