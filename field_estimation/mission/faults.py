"""The failures that a mission rehearses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from field_estimation.errors import InputError

_ROBOTS_ONLY = ("stall", "blind", "spike")


@dataclass(frozen=True)
class Fault:
    """An `event` that befalls the `targets` from just after one step until they resume."""

    event: str
    targets: tuple[str, ...]
    after_step: float
    resumes_after: float = math.inf

    @property
    def until_step(self) -> float:
        """When it is over. What resumes after a whole step is back for the next sample."""
        return self.resumes_after + float(self.resumes_after).is_integer()


def build_faults(
    section: list[dict[str, Any]], robots: Sequence[str], stations: Sequence[str]
) -> tuple[Fault, ...]:
    """Pair each event with the `resume` that ends it."""
    begun: dict[frozenset[str], Fault] = {}
    faults = []
    for item in sorted(section, key=lambda item: item["after_step"]):
        event, step, target = item["event"], item["after_step"], item["target"]
        targets = (target,) if isinstance(target, str) else tuple(dict.fromkeys(target))
        for name in targets:
            if name not in robots and name not in stations:
                agents = " and ".join(
                    f"{all_[0]} to {all_[-1]}" for all_ in (robots, stations) if all_
                )
                raise InputError(
                    f"faults: the target '{name}' is none of this mission's agents, {agents}. "
                    "Change it, or remove the fault."
                )
            if event in _ROBOTS_ONLY and name not in robots:
                raise InputError(f"faults: {name} cannot {event}. Only a robot can.")
        key = frozenset(targets)
        if (event == "resume") != (key in begun):
            raise InputError(
                f"faults: {', '.join(targets)} cannot {event} after step {step:g}. "
                "A target's events must go fault, resume, fault and so on."
            )
        if event == "resume":
            fault = begun.pop(key)
            faults.append(Fault(fault.event, fault.targets, fault.after_step, step))
        else:
            begun[key] = Fault(event, targets, step)
    return tuple(sorted([*faults, *begun.values()], key=lambda fault: fault.after_step))
