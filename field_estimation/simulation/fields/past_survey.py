"""A past survey, kriged once onto a raster, to be flown again.

Its sound readings are averaged in squares, as small as leave `_MOST_PLACES` of them. A static model
is fitted to those means y, and the raster holds the ordinary kriging mean b + k' K^-1 (y - b).
"""

from functools import lru_cache

import numpy as np
import shapely
from scipy.ndimage import map_coordinates

from field_estimation.errors import InputError
from field_estimation.formats.rasters.raster import Raster
from field_estimation.formats.tables.survey import read_survey
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.fitting.fit import fit
from field_estimation.model.kriging.factor import factorise, solve, whiten
from field_estimation.model.thinning import coarse_to_fine

_MOST_PLACES, _MOST_FITTED, _PIXELS = 1000, 400, 20_000
#: Readings count up to this share of the area's longer side beyond its bounding box.
_MARGIN = 0.25


def survey_raster(mission: Mission) -> Raster:
    """Return the survey in `field.file` over the area's bounding box, in the working frame."""
    return _replay(mission)[0]


def survey_noise(mission: Mission) -> tuple[float, float]:
    """Return the variance of the survey's readings about its raster, and about their mean."""
    raster, points, values, used = _replay(mission)
    nodes = [
        np.interp(at, axis, range(len(axis)))
        for at, axis in zip(points.T, (raster.x, raster.y), strict=True)
    ]
    inside = mission.area.distance(points) <= 0
    errors = (values - map_coordinates(raster.values.T, nodes, order=1, mode="nearest"))[inside]
    # The raster follows a share of the noise, as it has used up that share of the readings.
    return float(np.mean(errors**2)) / max(1 - used / len(values), 0.1), float(np.var(values))


def _replay(mission: Mission) -> tuple[Raster, Array, Array, float]:
    """Return the raster, its readings' places and values, and its degrees of freedom."""
    points, values = _readings(mission)
    low, size = mission.area.low, mission.area.size
    near = (np.abs(points - low - size / 2) <= size / 2 + _MARGIN * size.max()).all(axis=1)
    if not shapely.intersects_xy(mission.area.shape, *points[near].T).any():
        raise InputError(
            f"field.file: no reading of {mission.document['field']['file']} is in the area. The "
            f"nearest is {mission.area.distance(points).min():,.6g} m outside it. Check that the "
            "two are of one site, in the same coordinates."
        )
    table = _averaged(np.column_stack([points[near] - low, values[near]]))
    x, y, mean, used = _kriged(table.tobytes(), *size.tolist())
    return Raster(x + low[0], y + low[1], mean), points[near], values[near], used


def _readings(mission: Mission) -> tuple[Array, Array]:
    section = mission.document["field"]
    try:
        survey = read_survey(section["file"], section.get("column"), None, mission.projection)
    except InputError as error:
        cure = " A mission has no --where, so save those rows apart." * ("--where" in str(error))
        raise InputError(f"field.file: {error}{cure}") from error
    if survey.projection and not mission.projection:
        raise InputError(
            f"field.file: {section['file']} is in latitude and longitude, but the area is in "
            "metres. Give the area in degrees too, or the survey in x and y."
        )
    if not (sound := (survey.faults() == "") & np.isfinite(survey.values)).any():
        raise InputError(f"field.file: {section['file']} marks every reading as bad.")
    return survey.points[sound] - mission.origin, survey.values[sound]


def _averaged(table: Array) -> Array:
    """Return the mean of the rows (x, y, value) in each square, in coarse-to-fine order."""
    offsets = table[:, :2] - table[:, :2].min(axis=0)
    side = (offsets.max() or 1.0) / _MOST_PLACES
    while True:
        squares = (offsets // side) @ [2 * _MOST_PLACES, 1]
        _, group, counts = np.unique(squares, return_inverse=True, return_counts=True)
        if len(counts) <= _MOST_PLACES:
            break
        side *= 1.2
    means = np.column_stack([np.bincount(group, column) / counts for column in table.T])
    return means[coarse_to_fine(means[:, :2])]


@lru_cache(maxsize=4)  # a run reads its field more than once, and `compare` many times
def _kriged(content: bytes, width: float, height: float) -> tuple[Array, Array, Array, float]:
    """Return a raster from (0, 0), as axes, values and degrees of freedom, of a table's bytes."""
    table = np.frombuffer(content).reshape(-1, 3)
    rows, y = table * [1, 1, 0], table[:, 2]
    few = slice(_MOST_FITTED)
    model = fit(rows[few, :2], y[few], given={"space": {"kernel": "matern32"}}).model
    L, nugget = factorise(model.correlation(rows, rows), model.nugget)
    of_ones, of_y = solve(L, np.column_stack([np.ones(len(y)), y])).T
    level = of_y.sum() / of_ones.sum()
    weights = of_y - level * of_ones
    pixel = np.sqrt(width * height / _PIXELS)
    xs, ys = (np.linspace(0, side, int(side / pixel) + 2) for side in (width, height))
    lines = (np.column_stack(np.broadcast_arrays(xs, at, 0.0)) for at in ys)
    mean = level + np.array([model.correlation(line, rows) @ weights for line in lines])
    return xs, ys, mean, len(y) - nugget * float(np.sum(whiten(L, np.eye(len(y))) ** 2))
