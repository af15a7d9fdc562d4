"""A GPX file's points as a table, with a column for each of their elements and extensions."""

from collections.abc import Callable
from pathlib import Path

from field_estimation.errors import InputError
from field_estimation.formats.tables.table import MAX_CELLS, MAX_COLUMNS, Table
from field_estimation.formats.xml import read_xml

_KINDS = {"trkpt": "track points", "rtept": "route points", "wpt": "waypoints"}
#: Elements of GPX itself that are numbers, but no readings.
_NO_READINGS = {"geoidheight", "magvar", "ageofdgpsdata", "dgpsid", "vdop"}


def read_gpx(path: Path, value: str | None, warn: Callable[[str], None]) -> Table:
    """Return the track points, route points or waypoints: the first of them that have `value`."""
    root = read_xml(path)
    if root.tag.lower() != "gpx":
        raise InputError(f"{path}: this is XML of <{root.tag[:40]}>, not GPX. Export GPX or CSV.")
    kinds: dict[str, list[tuple[int, dict[str, str]]]] = {kind: [] for kind in _KINDS}
    tracks = root.findall("trk")
    numbers = {id(each): number for number, each in enumerate(tracks, 1)}
    for group in root:
        track = (
            {"track": group.findtext("name") or f"track {numbers.get(id(group))}"}
            if group.tag == "trk" and len(tracks) > 1
            else {}
        )
        for point in [group] if group.tag == "wpt" else group.iter():
            if point.tag in kinds:
                cells = {
                    each.tag.lower(): each.text or "" for each in point.iter() if not len(each)
                }
                cells |= {name: point.get(name, "") for name in ("lat", "lon")}
                kinds[point.tag].append((getattr(point, "line", 0), cells | track))
    found = [kind for kind in kinds if kinds[kind]]
    if not found:
        raise InputError(f"{path}: no track points, route points or waypoints. Export a track.")
    wanted = (value or "").lower()
    kind = next((each for each in found if any(wanted in row for _, row in kinds[each])), found[0])
    for other in found:
        if other != kind:
            warn(f"{path}: its {_KINDS[kind]} were read, and not its {_KINDS[other]}.")
    lines, rows = zip(*kinds[kind], strict=True)
    names = dict.fromkeys(name for row in rows for name in row)
    titles = [name for name in names if name not in {*_NO_READINGS, *_KINDS} or name == wanted]
    if len(titles) > MAX_COLUMNS or len(titles) * len(rows) > MAX_CELLS:
        raise InputError(f"{path}: its points have {len(titles):,} kinds of element. Export fewer.")
    columns = ["\0".join(row.get(name, "").strip() for row in rows) for name in titles]
    table = Table(path, titles, columns, lines, (), ",", guessed_encoding=False)
    if not any(table.has_numbers(name) for name in set(titles) - {"lat", "lon", "track"}):
        raise InputError(
            f"{path}: its {_KINDS[kind]} have no elevation and no other number to map. Export "
            "them with their extensions, or as CSV."
        )
    return table
