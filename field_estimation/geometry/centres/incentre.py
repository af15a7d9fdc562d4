"""The largest circle inside a convex polygon."""

import numpy as np
from scipy.optimize import linprog

from field_estimation.geometry import Array, convex
from field_estimation.geometry.walls import Walls

#: Circles whose radii differ by less than this share of the polygon's size are equally large.
_TIE = 1e-9


def inscribed_circle(corners: Array, near: Array) -> tuple[Array, float]:
    """Return the centre and radius of the largest circle in a non-empty convex polygon.

    Between parallel edges the centres fill a segment, and this is the one nearest to `near`.
    """
    size = float(np.ptp(corners, axis=0).max()) or 1.0
    local, target = (corners - corners[0]) / size, (near[None] - corners[0]) / size
    walls, radius = Walls.of(local), 0.0
    if len(walls.starts) >= 3:
        rows = np.column_stack([walls.normals, np.ones(len(walls.starts))])
        found = linprog([0, 0, -1], A_ub=rows, b_ub=walls.offsets, bounds=(-1, 1))
        radius = max(float(walls.depths(found.x[None, :2]).min()), 0.0) if found.success else 0.0
    if radius > _TIE:
        for start, normal in zip(walls.starts, walls.normals, strict=True):
            local = convex.clip(local, normal, start - (radius - _TIE) * normal)
    return corners[0] + size * convex.project(local, target)[0], size * radius
