"""The fleet as map.png and the report show it."""

import numpy as np

from field_estimation.geometry import Array, voronoi
from field_estimation.registry import station_names
from field_estimation.results.record import Record


def paths(record: Record) -> dict[str, Array]:
    """Return each robot's rows (t, x, y) in order of time, from its track and its samples."""
    parts = {name: [poses] for name, poses in record.tracks.items()}
    for sample in record.samples:
        parts[sample.sender].append(np.array([[sample.t, sample.x, sample.y]]))
    rows = {name: np.unique(np.vstack(each), axis=0) for name, each in parts.items()}
    return {name: each[np.isfinite(each).all(axis=1)] for name, each in rows.items()}


def running_stations(record: Record) -> dict[str, tuple[Array, Array]]:
    """Return the position and the cell of each station that takes part as the run ends."""
    mission, names = record.mission, station_names(record.mission)
    reported = {name for step, name in record.progress if step >= record.last_step - 1}
    up = [name for name in names if name in reported or not reported]
    positions = np.reshape([mission.stations.places[name] for name in up], (-1, 2))
    whole = len(up) == len(mission.stations.names)
    cells = mission.station_cells if whole else voronoi.cells(mission.area.corners, positions)
    return dict(zip(up, zip(positions, cells, strict=True), strict=True))
