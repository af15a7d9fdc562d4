"""A convex polygon as the half-planes that bound it."""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array


@dataclass(frozen=True)
class Walls:
    """Each edge's start, length, unit tangent and outward normal. Inside, normal . x <= offset."""

    starts: Array
    lengths: Array
    tangents: Array
    normals: Array
    offsets: Array

    @classmethod
    def of(cls, corners: Array) -> "Walls":
        """Return the walls of counter-clockwise corners, less edges that are only rounding."""
        along = np.roll(corners, -1, axis=0) - corners
        lengths = np.hypot(*along.T)
        real = lengths > 1e-9 * lengths.max()
        tangents = along[real] / lengths[real, None]
        normals = tangents[:, ::-1] * [1, -1]
        offsets = np.sum(normals * corners[real], axis=1)
        return cls(corners[real], lengths[real], tangents, normals, offsets)

    def depths(self, points: Array) -> Array:
        """Return how far inside each wall each point is, shape (points, walls)."""
        return self.offsets - points @ self.normals.T

    def mirror(self, points: Array) -> Array:
        """Return each point's image in its nearest wall."""
        depths = self.depths(points)
        return points + 2 * depths.min(axis=1, keepdims=True) * self.normals[depths.argmin(axis=1)]
