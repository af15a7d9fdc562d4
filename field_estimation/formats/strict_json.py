"""JSON that any parser reads: Python's own would write NaN and Infinity, which are not JSON."""

import json
import math
from typing import Any

import numpy as np


def strict_json(value: Any, indent: int | None = None) -> str:
    """Return JSON with lists for arrays, and null for each number that is not finite."""
    separators = None if indent else (",", ":")
    return json.dumps(_plain(value), indent=indent, separators=separators, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
