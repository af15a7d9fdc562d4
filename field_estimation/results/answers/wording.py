"""An answer in plain words, from summary.json's `objective`."""

import math
from collections.abc import Mapping
from typing import Any

from field_estimation.wording import counted, distance, number


def answer_lines(summary: Mapping[str, Any]) -> list[str]:
    """Return the answer in a run's summary, and then how right it is. A map has none."""
    found = summary.get("objective")
    if not found:
        return []
    lines = _level(found) if found["kind"] == "level" else _peak(found)
    if found.get("tolerance_met"):
        lines[0] += f" That meets the tolerance of {found['tolerance']:g}."
    return lines


def _level(found: Mapping[str, Any]) -> list[str]:
    share = found["share_above"]
    if share in (0, 1):
        where = "everywhere" if share else "nowhere on the map"
    else:
        where = (
            f"on {surface(found['area_above'])}, {number(100 * share)}% of the area, "
            f"in {counted(found['regions'], 'region')}"
        )
    undecided = surface(found["area_undecided"])
    lines = [f"The field is above {found['value']:g} {where}, with {undecided} undecided."]
    if "area_misjudged" in found:
        lines.append(f"Against the true field, {surface(found['area_misjudged'])} is misjudged.")
    return lines


def _peak(found: Mapping[str, Any]) -> list[str]:
    kind, deviation = found["kind"], found["value_deviation"]
    value, low, high = (_to(each, deviation) for each in (found["value"], *found["value_interval"]))
    lines = [
        (
            f"The {kind} is {value} ± {_to(deviation, deviation)}, at "
            f"{place_of(found, found['radius'])}. With 95% probability it is from {low} to {high}, "
            f"and within {distance(found['radius'])} of there."
        )
    ]
    if "value_error" in found:
        lines.append(
            f"The true {kind} differs by {number(found['value_error'])}, and is "
            f"{distance(found['distance_error'])} away."
        )
    return lines


def surface(square_metres: float) -> str:
    """Return an area in the unit that suits it."""
    size, unit = (1e6, "km²") if square_metres >= 1e7 else (1, "m²")
    return f"{number(square_metres / size)} {unit}"


def place_of(found: Mapping[str, Any], spread: float) -> str:
    """Return a place in degrees if it has them, or else in metres as finely as its `spread`."""
    if "lat" in found:
        return f"lat {found['lat']:.6f}, lon {found['lon']:.6f}"
    return f"({_to(found['x'], min(spread, 9))}, {_to(found['y'], min(spread, 9))})"


def _to(value: float, deviation: float) -> str:
    """Return a value down to the second figure of its deviation, or to about six figures."""
    least = max(deviation, 1e-9 * abs(value)) if deviation else 1e-4 * abs(value)
    decimals = max(1 - math.floor(math.log10(least)), 0) if least else 0
    return f"{value:.{decimals}f}" if decimals <= 6 else f"{value:.6g}"
