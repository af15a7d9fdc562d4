"""The true field of a simulated mission."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.raster import Raster, read_raster
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.simulation.fields.diffusion import DiffusionField
from field_estimation.simulation.fields.random_field import RandomField

#: The kind of field in a rehearsal: a draw from the model, unrelated to the mission's own field.
STAND_IN = "stand-in"
#: A survey is noisy if its noise is this share of its readings' variance.
_NOISY = 0.01


class Field(Protocol):
    """A function of place, in the working frame, and time."""

    def __call__(self, points: Array, time: float | Array) -> Array:
        """Return the field at `points`, shape (n, 2)."""

    def on_grid(self, x: Array, y: Array, time: float) -> Array:
        """Return the field at every pair of `x` and `y`, shape (len(y), len(x))."""


class GridField:
    """A static field, interpolated bilinearly in a raster, and level beyond its edge."""

    def __init__(self, raster: Raster, origin: Array) -> None:
        """Bring the raster into the working frame."""
        self.x, self.y = np.round(raster.x - origin[0], 7), np.round(raster.y - origin[1], 7)
        self._values = raster.values

    def __call__(self, points: Array, time: float | Array) -> Array:
        """Return the field at `points`, shape (n, 2)."""
        return self._interpolate(points[:, 0], points[:, 1])

    def on_grid(self, x: Array, y: Array, time: float) -> Array:
        """Return the field at every pair of `x` and `y`, shape (len(y), len(x))."""
        return self._interpolate(x[None], y[:, None])

    def _interpolate(self, x: Array, y: Array) -> Array:
        column, row = (
            np.interp(at, axis, np.arange(len(axis))) for at, axis in ((x, self.x), (y, self.y))
        )
        left, below = np.floor(column).astype(int), np.floor(row).astype(int)
        right, above = np.ceil(column).astype(int), np.ceil(row).astype(int)
        u, v, z = column - left, row - below, self._values
        lower = (1 - u) * z[below, left] + u * z[below, right]
        upper = (1 - u) * z[above, left] + u * z[above, right]
        return (1 - v) * lower + v * upper


def true_field(mission: Mission) -> Field:
    """Return the field that the mission's `field` section describes."""
    section = mission.document.get("field")
    if section is None:
        raise InputError("field is missing, and a simulation needs it. Add field: {kind: random}.")
    if section["kind"] == "random":
        return RandomField(mission.model, mission.area.low, random_stream(mission.seed, "field"))
    if section["kind"] == STAND_IN:
        model = replace(mission.model, variance_dof=None)
        return RandomField(model, mission.area.low, random_stream(mission.seed, STAND_IN))
    if section["kind"] == "diffusion":
        positions = np.array([source["position"] for source in section["sources"]], dtype=float)
        intensities = np.array([source["intensity"] for source in section["sources"]], dtype=float)
        return DiffusionField(positions - mission.origin, intensities, section["diffusivity"])
    if section["kind"] == "samples":
        from field_estimation.simulation.fields.past_survey import survey_raster  # slow to import

        return GridField(survey_raster(mission), np.zeros(2))
    field = GridField(read_raster(section["file"], section.get("column")), mission.origin)
    _check_cover(field, mission, section["file"])
    return field


def replay_warnings(mission: Mission) -> list[str]:
    """Return a warning if a noisy survey is flown again with a perfect sensor."""
    section = mission.document["field"]
    if section["kind"] != "samples" or section["noise_variance"]:
        return []
    from field_estimation.simulation.fields.past_survey import survey_noise

    noise, whole = survey_noise(mission)
    if not noise > _NOISY * whole > 0:
        return []
    warning = (
        f"The survey's readings scatter by {noise**0.5:.2g} about the field made from them, but "
        "the simulated sensor has no noise, so a real fleet's error would be larger. Set "
        f"field.noise_variance to {noise:.3g}."
    )
    return [warning]


def _check_cover(field: GridField, mission: Mission, source: str) -> None:
    low, high = mission.area.low, mission.area.low + mission.area.size
    for index, axis in enumerate((field.x, field.y)):
        # A raster's values stand for whole pixels, so it reaches half a pixel past its points.
        slack = 0.501 * np.diff(axis).max()
        if low[index] < axis[0] - slack or high[index] > axis[-1] + slack:
            ends = np.array([axis[0], axis[-1], low[index], high[index]]) + mission.origin[index]
            raise InputError(
                "field.file: {} covers {} from {:.10g} to {:.10g}, but the area runs from {:.10g} "
                "to {:.10g}. Shrink the area.".format(source, "xy"[index], *ends)
            )
    points = mission.grid.points
    gaps = points[~np.isfinite(field(points, 0.0))] + mission.origin
    if len(gaps):
        raise InputError(
            f"field.file: {source} has no value near ({gaps[0, 0]:.10g}, {gaps[0, 1]:.10g}), "
            "which is in the area. Fill the gap, or shrink the area."
        )
