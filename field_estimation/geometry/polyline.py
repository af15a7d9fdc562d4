"""Polylines, held as corners of shape (n, 2)."""

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.walls import Walls


def shape(line: Array) -> shapely.Geometry:
    """Return a line as a shape, which is a point if it has no length."""
    return shapely.LineString(line) if np.ptp(line, axis=0).any() else shapely.Point(line[0])


def marks(line: Array) -> Array:
    """Return how far along the line each corner is."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def length(line: Array) -> float:
    """Return the length of a line."""
    return float(marks(line)[-1])


def along(line: Array, distances: Array | float) -> Array:
    """Return the points at some distances along a line. Beyond its end, that is its end."""
    at = marks(line)
    return np.stack([np.interp(distances, at, column) for column in line.T], axis=-1)


def cut(line: Array, most: float) -> Array:
    """Return the first `most` metres of a line."""
    at = marks(line)
    if at[-1] <= most:
        return line
    return np.vstack([line[0], line[1:][at[1:] < most], along(line, most)])


def simplified(line: Array, tolerance: float) -> Array:
    """Return a line with fewer corners and the same ends, within `tolerance` of it."""
    if len(line) < 3:
        return line
    fewer = shapely.simplify(shapely.LineString(line), tolerance, preserve_topology=False)
    return np.vstack([line[0], shapely.get_coordinates(fewer)[1:-1], line[-1]])


def beyond(line: Array, distance: float) -> Array:
    """Return the corners that lie more than `distance` metres along a line."""
    return line[marks(line) > distance]


def within(line: Array, region: Array) -> float:
    """Return how far a line goes before it leaves a convex region, or goes further out of it."""
    if len(region) < 3 or not np.ptp(region, axis=0).any():
        return 0.0
    depths, at = Walls.of(region).depths(line), marks(line)
    depths += np.maximum(-depths[0], 0.0) + 1e-11 * np.ptp(region, axis=0).max()
    for index in np.flatnonzero((depths < 0).any(axis=1))[:1]:
        before, after = depths[index - 1 : index + 1, depths[index] < 0]
        return at[index - 1] + np.min(before / (before - after)) * (at[index] - at[index - 1])
    return float(at[-1])
