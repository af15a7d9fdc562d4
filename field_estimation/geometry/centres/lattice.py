"""Random lattices in a convex polygon, as starting guesses for many sites."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.walls import Walls


def staggered_rows(walls: Walls, count: int, rng: np.random.Generator) -> Array:
    """Return `count` points of a roughly hexagonal lattice, whose rows follow a random wall."""
    wall = rng.choice(len(walls.lengths), p=walls.lengths / walls.lengths.sum())
    origin, axes = walls.starts[wall], np.array([walls.tangents[wall], -walls.normals[wall]])
    along, across = ((walls.starts - origin) @ axes.T).T
    size = walls.lengths @ walls.depths(origin[None])[0] / 2
    pitch = np.sqrt(size / count) * rng.uniform(0.75, 1.15)
    rows = int(np.clip(round(across.max() / pitch), 1, count))
    heights = (np.arange(rows) + 0.5) * across.max() / rows
    phases = rng.random() + np.arange(rows) / 2 % 1
    spacing = 1.3 * size * rows / across.max() / count
    while True:
        columns = np.arange(-2, np.ptp(along) / spacing + 1)
        x = along.min() + (columns + phases[:, None]) * spacing
        points = origin + np.column_stack([x.ravel(), np.repeat(heights, len(columns))]) @ axes
        depths = walls.depths(points).min(axis=1)
        if np.sum(depths > 0) >= count:
            # A little disorder lets a descent leave the lattice's symmetry.
            jitter = rng.normal(scale=0.03 * min(spacing, heights[0]), size=(count, 2))
            return points[np.argsort(-depths)[:count]] + jitter
        spacing *= 0.98
