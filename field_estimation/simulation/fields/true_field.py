"""The true field of a simulated mission."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.simulation.fields.diffusion import DiffusionField
from field_estimation.simulation.fields.grid_field import GridField, grid_field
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
    return grid_field(mission)[0]


def field_warnings(mission: Mission) -> list[str]:
    """Return warnings on a field from a file: gaps in a grid, or a noisy survey flown with none."""
    section = mission.document["field"]
    if section["kind"] == "grid":
        return grid_field(mission)[1]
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
