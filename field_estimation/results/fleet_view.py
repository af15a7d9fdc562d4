"""The fleet as the run folder's tables, map.png and the report show it."""

import numpy as np

from field_estimation.geometry import Array, voronoi
from field_estimation.registry import station_names
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.record import Record


def map_data_of(record: Record) -> MapData:
    """Return what a run's tables and pictures show."""
    mission, samples = record.mission, record.samples
    rows = np.reshape([(s.step, s.t, s.x, s.y, s.value) for s in samples], (-1, 5))
    robots = [sample.sender for sample in samples]
    return MapData(
        area=mission.area,
        origin=mission.origin,
        projection=mission.projection,
        samples=Samples(rows[:, 0].astype(int), robots, rows[:, 1], rows[:, 2:4], rows[:, 4]),
        tracks=record.tracks,
        paths=paths(record),
        readings=record.readings if mission.streams else None,
        prior=mission.prior.rows,
    )


def paths(record: Record) -> dict[str, Array]:
    """Return each robot's rows (t, x, y) in order of time, from its track and its samples.

    A sample lies at the sensor. If that is off the robot's centre, only the track is used.
    """
    parts = {name: [poses] for name, poses in record.tracks.items()}
    for sample in record.samples:
        if not (any(record.mission.sensor.offset) and len(parts[sample.sender][0])):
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
