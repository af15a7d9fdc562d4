"""What failed in a run, and when: what the mission staged, and what the monitor saw."""

import math
from collections import defaultdict
from itertools import groupby

from field_estimation.mission.faults import Fault
from field_estimation.registry import station_names
from field_estimation.results.record import Record

_EVENTS = {
    "stop": "was stopped",
    "crash": "crashed",
    "stall": "stalled",
    "blind": "read NaN",
    "split": "was cut off",
}


def failures(record: Record) -> list[str]:
    """Return sentences, in the order in which their events began."""
    mission, last = record.mission, record.last_step
    found = [(f.after_step, _staged(f)) for f in mission.faults if f.after_step <= last]
    steps: dict[str, list[int]] = defaultdict(list)
    sampled = {(sample.step, sample.sender) for sample in record.samples}
    for step in range(1, last + 1):
        for name in mission.robots.names:
            if (step, name) not in sampled:
                steps[f"{name} took no sample."].append(step)
        for name in station_names(mission):
            # A run that was cut short lacks the stations' last reports.
            if (step, name) not in record.progress and step < last:
                steps[f"{name} was not heard."].append(step)
    for (step, _), report in sorted(record.progress.items()):
        if report.trouble:
            steps[report.trouble].append(step)
    for sentence, numbers in steps.items():
        for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
            first, *rest = (step for _, step in run)
            when = f"Steps {first:,} to {rest[-1]:,}" if rest else f"Step {first:,}"
            found.append((first, f"{when}: {sentence}"))
    dropped = [f"{n:,} {reason}" for reason, n in sorted(record.dropped.items())]
    if dropped:
        found.append((math.inf, f"The monitor dropped messages: {', '.join(dropped)}."))
    return [sentence for _, sentence in sorted(found, key=lambda event: event[0])]


def _staged(fault: Fault) -> str:
    event = _EVENTS[fault.event].replace("was", "was" if len(fault.targets) == 1 else "were")
    ending = f" and resumed after step {fault.resumes_after:g}" * (fault.resumes_after < math.inf)
    return (
        f"{', '.join(fault.targets)} {event} after step {fault.after_step:g}{ending}, "
        "as the mission asked."
    )
