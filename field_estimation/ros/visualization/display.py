"""The fleet in standard message types, for RViz and Foxglove."""

import array
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, Pose, Vector3
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.ros.convert import header
from field_estimation.ros.visualization.scene import Scene
from field_estimation.simulation.lockstep import Status

#: Each layer's shape, width in 400ths of the area's size, and colour. Later ones lie on top.
_STYLES = {
    "station cells": (Marker.LINE_LIST, 1.0, (0.6, 0.6, 0.6)),
    "area": (Marker.LINE_LIST, 2.0, (1.0, 1.0, 1.0)),
    "robot cells": (Marker.LINE_LIST, 0.5, (0.4, 0.8, 1.0)),
    "station links": (Marker.LINE_LIST, 0.7, (0.9, 0.9, 0.9)),
    "robot links": (Marker.LINE_LIST, 0.5, (0.3, 0.9, 0.5)),
    "planning links": (Marker.LINE_LIST, 0.5, (0.9, 0.5, 1.0)),
    "paths": (Marker.LINE_LIST, 1.0, (1.0, 0.5, 0.1)),
    "readings": (Marker.POINTS, 1.5, (1.0, 1.0, 1.0)),
    "plans": (Marker.LINE_LIST, 1.0, (1.0, 0.9, 0.3)),
    "in doubt": (Marker.POINTS, 2.0, (1.0, 0.7, 0.75)),
    "level": (Marker.LINE_LIST, 2.0, (1.0, 0.18, 0.33)),
    "peak": (Marker.CUBE_LIST, 7.0, (1.0, 0.2, 1.0)),
    "stations": (Marker.CUBE_LIST, 8.0, (0.9, 0.9, 0.9)),
    "robots": (Marker.SPHERE_LIST, 7.0, (1.0, 0.2, 0.2)),
}


def point_cloud(now: float, points: Array, values: Array) -> PointCloud2:
    """Return values on the ground. They are named `intensity`, which viewers colour by."""
    names = ("x", "y", "z", "intensity")
    rows = np.column_stack([points, np.zeros(len(points)), values]).astype("<f4")
    return PointCloud2(
        header=header(now),
        height=1,
        width=len(rows),
        fields=[
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(names)
        ],
        point_step=4 * len(names),
        row_step=rows.nbytes,
        data=array.array("B", rows.tobytes()),
        is_dense=bool(np.isfinite(rows).all()),
    )


def occupancy_grid(now: float, grid: Grid, values: Array) -> OccupancyGrid:
    """Return a value for each of a grid's points, from 0 for the least to 100. NaN becomes -1."""
    corner, shape = np.array([grid.x[0], grid.y[0]]) - grid.resolution / 2, grid.inside.shape
    image, cells = grid.image(values), np.full(shape, -1, dtype=np.int8)
    if (known := np.isfinite(image)).any():
        values = image[known]
        cells[known] = np.rint(100 * (values - values.min()) / (np.ptp(values) or 1.0))
    wire = OccupancyGrid(header=header(now), data=array.array("b", cells.tobytes()))
    info, origin = wire.info, wire.info.origin.position
    info.map_load_time, info.resolution = wire.header.stamp, float(grid.resolution)
    (info.height, info.width), (origin.x, origin.y) = shape, corner.tolist()
    return wire


def markers(now: float, scene: Scene) -> MarkerArray:
    """Return a marker for each of the scene's layers, a label for each agent, and the answer."""
    unit, layers, found = float(scene.mission.area.size.max()) / 400, scene.layers(), []
    for level, (name, (shape, size, (red, green, blue))) in enumerate(_STYLES.items(), start=1):
        if name not in layers:
            continue
        height = level * unit / 4
        found.append(
            Marker(
                header=header(now),
                ns=name,
                type=shape,
                action=Marker.ADD if len(layers[name]) else Marker.DELETE,
                points=[Point(x=x, y=y, z=height) for x, y in layers[name].tolist()],
                scale=Vector3(x=size * unit, y=size * unit, z=size * unit),
                color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
            )
        )
    for number, (name, (x, y)) in enumerate(scene.places.items()):
        place = Point(x=x, y=y + 10 * unit, z=8 * unit)
        found.append(_text(now, "labels", number, name, place, 9 * unit))
    if words := scene.answer.words:
        left, _, right, top = scene.mission.area.shape.bounds
        place = Point(x=(left + right) / 2, y=top + 12 * unit, z=8 * unit)
        found.append(_text(now, "answer", 0, words, place, 12 * unit))
    return MarkerArray(markers=found)


def _text(now: float, layer: str, number: int, text: str, place: Point, size: float) -> Marker:
    return Marker(
        header=header(now),
        ns=layer,
        id=number,
        type=Marker.TEXT_VIEW_FACING,
        text=text,
        pose=Pose(position=place),
        scale=Vector3(x=size, y=size, z=size),
        color=ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0),
    )


def diagnostics(
    now: float,
    statuses: Iterable[Status],
    silences: Mapping[str, float],
    expected: Iterable[str],
    strangers: Collection[str],
    running: bool,
) -> DiagnosticArray:
    """Return each node's state.

    Args:
        now: The mission time.
        statuses: The latest of each node.
        silences: For how many seconds each silent node has been so.
        expected: The mission's agents.
        strangers: The nodes that have loaded a different mission.
        running: Whether the mission is under way, which makes a problem an error.
    """
    found: dict[str, DiagnosticStatus] = {}
    covered: set[str] = set()
    for status in statuses:
        found[status.node] = _diagnosis(status, silences.get(status.node), running)
        covered.update(status.agents)
    others = dict.fromkeys(set(expected) - covered, (DiagnosticStatus.STALE, "not heard from yet"))
    others |= dict.fromkeys(strangers, (DiagnosticStatus.ERROR, "has loaded a different mission"))
    for name, (level, message) in others.items():
        found[name] = DiagnosticStatus(level=level, name=name, hardware_id=name, message=message)
    return DiagnosticArray(header=header(now), status=[found[name] for name in sorted(found)])


def _diagnosis(status: Status, silence: float | None, running: bool) -> DiagnosticStatus:
    doing = f"waits for {status.waiting_for}" if status.waiting_for else "idle"
    level, message = DiagnosticStatus.OK, doing
    if silence and status.waiting_for:  # one that has finished may go
        level, message = DiagnosticStatus.STALE, f"silent for {silence:.0f} s"
    elif status.problems:
        level = DiagnosticStatus.ERROR if running else DiagnosticStatus.WARN
        message = " ".join(status.problems)
    dropped = zip(status.dropped_reasons, status.dropped, strict=False)
    values = {"mission time": f"{status.stamp:g} s", "waits for": status.waiting_for}
    values |= {f"dropped, {reason}": str(count) for reason, count in dropped}
    return DiagnosticStatus(
        level=level,
        name=status.node,
        hardware_id=status.node,
        message=message,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
