"""The fleet in standard message types, for RViz and Foxglove."""

import array
from collections.abc import Iterable, Sequence

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from field_estimation.geometry import Array
from field_estimation.results.record import Record
from field_estimation.ros.convert import header
from field_estimation.world.lockstep import Status

_TRACK_POINTS = 200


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


def markers(now: float, record: Record) -> MarkerArray:
    """Return the area, the stations, and the robots with their cells, paths and plans."""
    mission, step = record.mission, record.last_step
    unit = float(mission.area.size.max()) / 400
    tracks = [poses[:, 1:] for poses in record.tracks.values() if len(poses)]
    paths = [np.vstack([path[:: len(path) // _TRACK_POINTS + 1], path[-1]]) for path in tracks]

    def latest(shapes: dict[tuple[int, str], Array]) -> list[Array]:
        found = (
            shapes.get((step, name), shapes.get((step - 1, name))) for name in mission.robots.names
        )
        return [shape for shape in found if shape is not None]

    lines, dots = Marker.LINE_LIST, Marker.SPHERE_LIST
    layers = [
        ("area", lines, _edges([mission.area.corners]), 2, (1.0, 1.0, 1.0)),
        ("station cells", lines, _edges(mission.station_cells), 1, (0.6, 0.6, 0.6)),
        ("stations", Marker.CUBE_LIST, mission.stations.positions, 8, (0.9, 0.9, 0.9)),
        ("robot cells", lines, _edges(latest(record.cells)), 0.5, (0.4, 0.8, 1.0)),
        ("paths", lines, _edges(paths, closed=False), 1, (1.0, 0.5, 0.1)),
        ("plans", lines, _edges(latest(record.plans), closed=False), 1, (1.0, 0.9, 0.3)),
        ("robots", dots, np.reshape([path[-1] for path in paths], (-1, 2)), 7, (1.0, 0.2, 0.2)),
    ]
    return MarkerArray(
        markers=[
            Marker(
                header=header(now),
                ns=name,
                type=shape,
                action=Marker.ADD if len(points) else Marker.DELETE,
                points=[Point(x=x, y=y, z=unit) for x, y in points.tolist()],
                scale=Vector3(x=size * unit, y=size * unit, z=size * unit),
                color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
            )
            for name, shape, points, size, (red, green, blue) in layers
        ]
    )


def _edges(shapes: Sequence[Array], closed: bool = True) -> Array:
    """Return the two ends of each edge of some polygons or paths, in turn."""
    pairs = [np.hstack([shape, np.roll(shape, -1, axis=0)]) for shape in shapes]
    kept = [edges if closed else edges[:-1] for edges in pairs]
    return np.vstack([np.empty((0, 4)), *kept]).reshape(-1, 2)


def diagnostics(now: float, missing: Iterable[str], statuses: Iterable[Status]) -> DiagnosticArray:
    """Return what each node waits for."""
    unheard = [
        DiagnosticStatus(level=DiagnosticStatus.WARN, name=name, message="not heard from yet")
        for name in missing
    ]
    heard = [
        DiagnosticStatus(
            level=DiagnosticStatus.OK,
            name=status.node,
            message=f"waits for {status.waiting_for}" if status.waiting_for else "idle",
            values=[KeyValue(key="mission time", value=f"{status.stamp:g} s")],
        )
        for status in statuses
    ]
    return DiagnosticArray(header=header(now), status=unheard + heard)
