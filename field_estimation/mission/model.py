"""A mission's `model` section: whole, or in part, for the rest to be learned or fitted."""

import copy
from typing import Any

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.mission.schema import mission_schema, validate
from field_estimation.model.prior import Model
from field_estimation.model.section import from_section, is_stationary, left_out, merged

#: The first guess: its kernel, its length as a share of the root of the area or of the mission's
#: duration, and its noise as a share of its variance.
_KERNEL, _LENGTH, _NUGGET = "matern32", 0.25, 0.01


def model_to_fly(
    document: dict[str, Any], origin: Array, area: Area
) -> tuple[Model, frozenset[str]]:
    """Return the model that a fleet starts with, and the keys that it is to learn."""
    given = check_partial(document.get("model"))
    unknown = frozenset(left_out(given))
    stationary = is_stationary(given)
    corner = float(origin[0]), float(origin[1])
    if not unknown:
        document["model"].setdefault("mean", 0.0)
        return from_section(document["model"], corner), unknown
    field = document.get("field", {})
    if field.get("kind") == "random" and (missing := sorted(unknown - {"noise_variance"})):
        raise InputError(
            f"field.kind: random is a draw from the model, which lacks {', '.join(missing)}. Give "
            "them, or choose a field.kind that needs no model: grid, samples or diffusion."
        )
    if "noise_variance" in unknown:
        field.setdefault("noise_variance", 0.0)  # the guess says nothing of the sensor
    schedule = document["schedule"]
    guess = _first_guess(given, area, schedule["steps"] * schedule["period"])
    return from_section(merged(guess, given) | {"stationary": stationary}, corner), unknown


def _first_guess(given: dict[str, Any], area: Area, duration: float) -> dict[str, Any]:
    """Return a full section, scaled to the area, the mission's duration and any given variance."""
    variance = given.get("variance") or given.get("noise_variance", 0) / _NUGGET or 1.0
    guess = {
        "space": {"kernel": _KERNEL, "length": _LENGTH * area.shape.area**0.5},
        "variance": variance,
        "noise_variance": _NUGGET * variance,
    }
    if "time" in given:
        guess["time"] = {"kernel": _KERNEL, "length": _LENGTH * duration}
    return guess


def check_partial(section: Any) -> dict[str, Any]:
    """Return a checked copy of a section from which any value that can be fitted may be missing."""
    schema = copy.deepcopy(mission_schema()["properties"]["model"])
    schema["definitions"] = mission_schema()["definitions"]
    for part in (schema, schema["properties"]["space"], schema["properties"]["time"]):
        part.pop("required", None)
    section = validate({} if section is None else section, schema, ("model",))
    if section["trend"] == "known" and "mean" not in section:
        raise InputError("model.mean is missing. Add it, or set model.trend to constant.")
    if section["trend"] == "known" and "trend_variance" in section:
        raise InputError("model.trend_variance has no meaning with a known trend. Remove it.")
    return section
