"""A model as the plain data of a mission's `model` section."""

from collections.abc import Mapping
from typing import Any

from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model


def from_section(section: Mapping[str, Any], origin: tuple[float, float] = (0.0, 0.0)) -> Model:
    """Return the model of a full section."""
    values: dict[str, Any] = {
        key: Kernel(
            value["kernel"], value["length"], value.get("taper"), **value.get("anisotropy", {})
        )
        if isinstance(value, Mapping)
        else value
        for key, value in section.items()
    }
    values["stationary"] = section.get("stationary", True) is True
    return Model(**values, origin=origin)


def left_out(section: Mapping[str, Any]) -> list[str]:
    """Return the keys, such as space.length, without which a section is not yet a model."""
    kernels = ["space", "time"] if "time" in section else ["space"]
    return [
        f"{name}.{key}"
        for name in kernels
        for key in ("kernel", "length")
        if key not in section.get(name, {})
    ] + [key for key in ("variance", "noise_variance") if key not in section]


def is_stationary(section: Mapping[str, Any]) -> bool:
    """Return whether a section rules out a local scale, as giving the variance does by default."""
    return section.get("stationary", "variance" in section) is True


def merged(section: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return `section` with every given value in its place."""
    return dict(section) | {
        key: {**section.get(key, {}), **value} if isinstance(value, Mapping) else value
        for key, value in given.items()
    }
