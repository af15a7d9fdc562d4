"""Bad copies of good messages, for a mission that rehearses them."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from field_estimation.network.messages import FleetMessage
from field_estimation.network.validator import MOST_BYTES

DAMAGES = ("repeated", "old", "foreign", "long", "infinite", "huge")


def spoil(message: FleetMessage, damage: str, rng: np.random.Generator) -> FleetMessage:
    """Return a copy with one of the `DAMAGES`, or a plain copy if it has nothing to damage so."""
    values = {field.name: getattr(message, field.name) for field in fields(message)}
    del values["stamp"]
    arrays = [name for name, value in values.items() if isinstance(value, np.ndarray)]
    real = [n for n, v in values.items() if isinstance(v, float) or (n in arrays and v.size)]
    change: dict[str, Any] = {}
    if damage == "old":
        change = {"step": max(message.step - 3, 0)}
    elif damage == "foreign":
        change = {"checksum": message.checksum ^ 1}
    elif damage == "infinite" and real:
        name = real[rng.integers(len(real))]
        change = {name: values[name] + np.inf}
    elif damage == "long" and arrays:
        name = arrays[rng.integers(len(arrays))]
        change = {name: np.append(values[name], 0.0)}
    elif damage == "huge" and arrays:
        change = {arrays[0]: np.broadcast_to(0.0, (MOST_BYTES, *values[arrays[0]].shape[1:]))}
    return replace(message, **change)
