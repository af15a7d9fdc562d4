"""An answer in plain words, from summary.json's `objective`."""

import math
from collections.abc import Mapping
from typing import Any

from field_estimation.model.objective import Objective
from field_estimation.wording import counted, distance, number


def question(objective: Objective) -> str:
    """Return what an objective asks for, as a phrase."""
    if objective.kind == "level":
        return f"where the field is above {objective.value:g}"
    if objective.sign:
        return f"the place and value of the field's {objective.kind}"
    return "the least error everywhere"


def answer_lines(summary: Mapping[str, Any]) -> list[str]:
    """Return the answer in a summary, how sure it is, and how right. A plain map has none."""
    found = summary.get("objective")
    if not found:
        return []
    lines = _level(found) if found["kind"] == "level" else _peak(found)
    if found.get("tolerance_met"):
        lines[1] += f" That meets the tolerance of {found['tolerance']:g}."
    return lines


def answer_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    """Return the few numbers of the answer in a summary, by their labels."""
    found = summary.get("objective", {})
    shown = {
        "area_above": (f"Above {found.get('value', 0):g}", surface),
        "area_undecided": ("Undecided", surface),
        "area_misjudged": ("Misjudged", surface),
        "value_deviation": ("Deviation of its value", number),
        "radius": ("95% radius", distance),
    }
    return {label: show(found[key]) for key, (label, show) in shown.items() if key in found}


def _level(found: Mapping[str, Any]) -> list[str]:
    share, level = found["share_above"], f"{found['value']:g}"
    if share == 0:
        answer = f"The map does not reach {level} anywhere."
    elif share == 1:
        answer = f"The map is above {level} everywhere."
    else:
        answer = (
            f"The field is above {level} on {surface(found['area_above'])}, in "
            f"{counted(found['regions'], 'region')}: {min(100 * share, 99):.2g}% of the area."
        )
    undecided = surface(found["area_undecided"])
    lines = [answer, f"Undecided, with a chance from 5% to 95% of being above: {undecided}."]
    if "area_misjudged" in found:
        lines.append(f"Against the true field, {surface(found['area_misjudged'])} is misjudged.")
    return lines


def _peak(found: Mapping[str, Any]) -> list[str]:
    kind, deviation, radius = found["kind"], found["value_deviation"], found["radius"]
    value, low, high = (_to(each, deviation) for each in (found["value"], *found["value_interval"]))
    lines = [
        f"The map's {kind} is {value} ± {_to(deviation, deviation)}, at {place_of(found, radius)}.",
        (
            f"With 95% probability the field's is from {low} to {high}, and within "
            f"{distance(radius)} of there."
        ),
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
