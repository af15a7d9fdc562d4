"""Where an image is above zero, as polygons: marching squares."""

import numpy as np
import scipy  # which loads a module when it is first used
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid, parts_of

#: A crossing keeps this share of a pixel from each centre, so that no two rings touch.
_CLEAR = 1e-3


def region_above(area: Area, grid: Grid, excess: Array) -> shapely.MultiPolygon:
    """Return the part of the area where `excess`, given at `grid.points`, is above zero.

    Between pixel centres it is linear. Out to the area's edge it is that of the nearest pixel.
    """
    nearest = scipy.ndimage.distance_transform_edt(
        ~grid.inside, return_distances=False, return_indices=True
    )
    # One more pixel carries the image past the edge, and a second closes every ring.
    image = np.pad(np.pad(grid.image(excess)[tuple(nearest)], 1, "edge"), 1, constant_values=-1)
    x, y = (axis[0] + (np.arange(len(axis) + 4) - 2) * grid.resolution for axis in (grid.x, grid.y))
    segments = zero_crossings(x, y, image)
    if not len(segments):
        return shapely.MultiPolygon()
    enclosed = shapely.build_area(shapely.multilinestrings(segments))
    return shapely.MultiPolygon(parts_of(enclosed.intersection(area.shape)))


def zero_crossings(x: Array, y: Array, image: Array) -> Array:
    """Return the segments, shape (n, 2, 2), along which an image passes through zero.

    A square of four pixels has none if one of them is NaN.
    """
    corners = np.stack([image[:-1, :-1], image[:-1, 1:], image[1:, 1:], image[1:, :-1]], axis=-1)
    above = corners > 0
    mixed = above.any(axis=-1) & ~above.all(axis=-1) & ~np.isnan(corners).any(axis=-1)
    rows, columns = np.nonzero(mixed)
    corners, above = corners[mixed], above[mixed]
    # The sides go round from the bottom. Each runs up or to the right, so that two squares find
    # the very same point on the side that they share.
    start, end = [0, 1, 3, 0], [1, 2, 2, 3]
    crossed = above[:, start] != above[:, end]
    drop = np.where(crossed, corners[:, start] - corners[:, end], 1.0)
    share = np.clip(corners[:, start] / drop, _CLEAR, 1 - _CLEAR)[..., None]
    across, up = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])
    places = np.stack([x[columns[:, None] + across], y[rows[:, None] + up]], axis=-1)
    points = places[:, start] + share * (places[:, end] - places[:, start])
    # At a saddle, the mean of the corners says which two are joined.
    turn = np.flatnonzero(crossed.all(axis=1) & ((corners.mean(axis=1) > 0) != above[:, 0]))
    points[turn] = np.roll(points[turn], 1, axis=1)
    return points[crossed].reshape(-1, 2, 2)
