"""The two kinds of .poly file.

Mission Planner's has a latitude and a longitude on each line, and comments after #. Osmosis's, used
round OpenStreetMap, has a title and then sections: a name, lines of longitude and latitude, and
END. A section whose name starts with ! is a hole.
"""

import re
from dataclasses import replace

import shapely

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import Outline, in_frame, ring_of_text
from field_estimation.formats.crs import DEGREES
from field_estimation.geometry.area import parts_of


def read_poly(text: str) -> Outline:
    """Return the ground in either kind of file."""
    lines = [line.partition("#")[0].strip(" \t\xa0;,") for line in text.split("\n")]
    if any(line.upper() == "END" for line in lines):
        return _read_sections(lines)
    rows = [_numbers(line, number) for number, line in enumerate(lines, 1) if line]
    return in_frame([[ring_of_text(rows)[:, ::-1]]], DEGREES)


def _numbers(line: str, number: int) -> list[str]:
    """Return a line's two numbers, and any height, whichever of them a comma parts."""
    cells = re.split(r",?[\s;][\s;,]*", line)
    cells = line.split(",") if len(cells) == 1 else [cell.replace(",", ".") for cell in cells]
    if not (2 <= len(cells) <= 3 and all(re.fullmatch(r"[-+\d.eE]+", cell) for cell in cells)):
        raise InputError(
            f"line {number}: '{line[:50]}' is not a corner. Give two numbers, or start a comment "
            "with #."
        )
    return cells


def _read_sections(lines: list[str]) -> Outline:
    sections: list[tuple[str, list[list[str]]]] = []
    is_open = False
    for number, line in enumerate(lines, 1):
        if line.upper() == "END":
            is_open = False
        elif line and is_open and (sections[-1][1] or re.match(r"[-+\d.eE]+[\s,;]+[-+\d]", line)):
            sections[-1][1].append(_numbers(line, number))
        elif line:  # a section's name, or the title before it
            sections.append((line, []))
            is_open = True
    if is_open:
        raise InputError("its last section has no END, so it may be cut short. Export it again.")
    shells, holes = (
        [[ring_of_text(rows)] for name, rows in sections if rows and name.startswith("!") == hole]
        for hole in (False, True)
    )
    outline = in_frame(shells, DEGREES)
    ground = shapely.union_all(outline.parts)
    for hole in in_frame(holes, DEGREES).parts if holes else ():
        ground = ground.difference(hole)
    if ground.is_empty:
        raise InputError("its holes cover all of it. Remove the ! from the outline's name.")
    return replace(outline, parts=parts_of(ground))
