"""Taking each robot's bias off a survey's readings, or saying that the robots disagree."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.mission.sensor import for_each_robot
from field_estimation.model.bias import estimate_bias
from field_estimation.wording import number

#: Unasked, only so many robots are compared, and only if they have so many places each.
_MOST_ROBOTS, _FEWEST_PLACES = 50, 8
#: A bias is loose if its deviation is over the noise, and over this share of the readings'.
_LOOSE = 0.02


@dataclass(frozen=True)
class Debiasing:
    """The outcome for a survey.

    Attributes:
        taken_off: What to subtract from each reading.
        suspected: What each seems to hold besides, though nobody asked for it to be taken off.
        summary: What summary.json gains.
        warnings: On robots that disagree.
        steady: Whether what would look like drift is only that disagreement.
    """

    taken_off: Array
    suspected: Array
    summary: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    steady: bool = False


def debias(
    survey: Survey,
    setting: Sequence[float] | str | None,
    given: Mapping[str, Any],
    fleet: Sequence[str] = (),
) -> Debiasing:
    """Follow `sensor.bias`. A list is in the order of the `fleet`, or else of the robots' names."""
    robots = survey.robots or [""] * len(survey.values)
    names = list(fleet) or sorted(set(robots), key=_naturally)
    numbers = {name: index for index, name in enumerate(names)}
    owners, none = np.array([numbers[name] for name in robots], int), np.zeros(len(robots))
    if setting is not None and not isinstance(setting, str):
        return Debiasing(for_each_robot(list(setting), "sensor.bias", len(names))[owners], none)
    read = np.isfinite(survey.values)
    if len(set(owners[read].tolist())) < 2 or not np.ptp(survey.values[read]):
        lone = "sensor.bias was not estimated, as that takes readings from two named robots."
        return Debiasing(none, none, warnings=[lone] * bool(setting))
    places = len(np.unique(survey.points, axis=0))
    if not setting and (len(names) > _MOST_ROBOTS or places < _FEWEST_PLACES * len(names)):
        return Debiasing(none, none)
    rows = np.column_stack([survey.points, none if survey.times is None else survey.times])[read]
    found = estimate_bias(rows, survey.values[read], owners[read], len(names), given, bool(setting))
    if setting:
        each = zip(names, found.values.tolist(), np.diag(found.covariance).tolist(), strict=True)
        summary = {
            name: {"value": value, "deviation": max(v, 0.0) ** 0.5} for name, value, v in each
        }
        name, unsure = max(((k, v["deviation"]) for k, v in summary.items()), key=lambda e: e[1])
        doubt = (
            f"The bias of {name} is known only to within {number(unsure)}, which the map's "
            "uncertainty leaves out. Have its track cross the others' more often."
        )
        loose = unsure > max(found.noise_variance**0.5, _LOOSE * np.nanstd(survey.values))
        return Debiasing(found.values[owners], none, {"bias": summary}, [doubt] * bool(loose))
    if not found.is_clear:
        return Debiasing(none, none)
    high, low = names[found.values.argmax()], names[found.values.argmin()]
    warning = (
        f"The robots disagree where their tracks meet: {high} reads {number(np.ptp(found.values))} "
        f"more than {low}. That stripes the map. Set sensor.bias=unknown to correct for it."
    )
    steady = not found.drifts and "time" not in given
    return Debiasing(none, found.values[owners], warnings=[warning], steady=steady)


def _naturally(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
