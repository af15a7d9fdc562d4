"""A mission's `model` section: whole, to be flown, or in part, for the rest to be fitted."""

import copy
from typing import Any

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.mission.schema import mission_schema, validate
from field_estimation.model.prior import Model
from field_estimation.model.section import from_section


def build_model(section: dict[str, Any], origin: Array) -> Model:
    """Return the model of a full section that has passed the schema, and fill in its mean."""
    _check_trend(section)
    section.setdefault("mean", 0.0)
    return from_section(section, (float(origin[0]), float(origin[1])))


def model_to_fly(
    document: dict[str, Any], origin: Array, area: Area
) -> tuple[Model, frozenset[str]]:
    """Return the model that a fleet starts with, and the keys that it is to learn."""
    if "model" not in document:
        raise InputError("model is missing. Add it.")
    return build_model(document["model"], origin), frozenset()


def check_partial(section: Any) -> dict[str, Any]:
    """Return a checked copy of a section from which any value that can be fitted may be missing."""
    schema = copy.deepcopy(mission_schema()["properties"]["model"])
    for part in (schema, schema["properties"]["space"], schema["properties"]["time"]):
        del part["required"]
    section = validate({} if section is None else section, schema, ("model",))
    _check_trend(section)
    return section


def _check_trend(section: dict[str, Any]) -> None:
    if section["trend"] == "known" and "mean" not in section:
        raise InputError("model.mean is missing. Add it, or set model.trend to constant.")
    if section["trend"] == "known" and "trend_variance" in section:
        raise InputError("model.trend_variance has no meaning with a known trend. Remove it.")
