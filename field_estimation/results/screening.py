"""Which of a survey's readings a map leaves out, and what the user is told of them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from field_estimation.formats.survey import Rejection, Survey
from field_estimation.geometry import Array
from field_estimation.wording import counted

#: A warning names this many rows.
_NAMED = 5


@dataclass(frozen=True)
class Screening:
    """The outcome for a survey.

    Attributes:
        kept: Which of its samples go into the map.
        rejected: The others.
        warnings: On those, or on the ones that were kept though they look faulty.
    """

    kept: Array
    rejected: list[Rejection]
    warnings: list[str]


def screen(survey: Survey, reject: bool) -> Screening:
    """Find the samples that their source flags, and the outliers among the rest."""
    count, reasons = len(survey.values), survey.faults()
    faulty = [
        _rejection(survey, row, reasons[row]) for row in np.flatnonzero(reasons != "").tolist()
    ]
    if not faulty:
        return Screening(np.ones(count, bool), [], [])
    if reject:
        cure = "rejected.csv lists them. To map them all the same, set sensor.outliers=keep."
        return Screening(reasons == "", faulty, [f"Left out {_account(faulty)}. {cure}"])
    cure = "They may spoil the map. To leave them out, set sensor.outliers=reject."
    return Screening(np.ones(count, bool), [], [f"Kept {_account(faulty)}. {cure}"])


def _rejection(survey: Survey, row: int, reason: str) -> Rejection:
    source = "" if survey.sources is None else survey.sources[row]
    line = row + 1 if survey.lines is None else survey.lines[row]
    time = np.nan if survey.times is None else float(survey.times[row])
    x, y = survey.points[row].tolist()
    return Rejection(source, int(line), reason, f"{survey.values[row]:.15g}", time, x, y)


def _account(faulty: list[Rejection]) -> str:
    """Return such as "3 readings that look faulty (spike: 3), in s.csv at lines 4, 9, 20"."""
    kinds = Counter(each.reason for each in faulty)
    first = [each.line for each in faulty if each.source == faulty[0].source][:_NAMED]
    unit = "message" if faulty[0].source.startswith("/") else "line"
    return (
        f"{counted(len(faulty), 'suspect reading')} "
        f"({'; '.join(f'{reason}: {count:,}' for reason, count in kinds.items())}): "
        f"{unit}{'s' * (len(first) > 1)} {', '.join(map(str, first))} of {faulty[0].source}"
        + ", and more"
        * (len(first) < len(faulty))
    )
