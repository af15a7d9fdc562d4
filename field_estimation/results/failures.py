"""What failed in a run, and when: what the mission staged, and what the monitor saw."""

import math
from collections import defaultdict
from itertools import groupby

import numpy as np

from field_estimation.mission.faults import Fault
from field_estimation.registry import station_names
from field_estimation.results.obstacles import findings
from field_estimation.results.record import Record
from field_estimation.wording import counted, number

#: A sensor that gives less than this share of `sensor.rate` is worth a warning.
_SLOW = 0.5
_EVENTS = {
    "stop": "was stopped",
    "crash": "crashed",
    "stall": "stalled",
    "blind": "read NaN",
    "spike": "read spikes",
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
    for each in findings(record):
        x, y = (each.points.min(axis=0) + each.points.max(axis=0)) / 2 + mission.origin
        sentence = f"An obstacle that is not on the map was found near x {x:.1f}, y {y:.1f}."
        gone = f" It was forgotten after step {each.last_step:,}." * (each.last_step < last)
        found.append((each.first_step, f"Step {each.first_step:,}: {sentence}{gone}"))
    dropped = [f"{n:,} {reason}" for reason, n in sorted(record.dropped.items())]
    if dropped:
        found.append((math.inf, f"The monitor dropped messages: {', '.join(dropped)}."))
    return [sentence for _, sentence in sorted(found, key=lambda event: event[0])]


def reading_warnings(record: Record) -> list[str]:
    """Name each streaming robot whose readings did not all arrive, or came far too slowly."""
    mission, readings, samples, found = record.mission, record.readings, record.samples, []
    for name in mission.robots.names if mission.streams else ():
        times = readings.get(name, np.empty((0, 4)))[:, 0]
        own = [s for s in samples if s.sender == name and math.isfinite(s.value)]
        # A step's sample is one of its readings.
        heard = np.isin([sample.t for sample in own], times)
        steps = np.array([sample.step for sample in own])
        if len(lost := steps[~heard]):
            found.append(
                f"Readings of {name} are missing from {counted(len(lost), 'step')} that it "
                f"sampled, first step {lost[0]}. A real robot has them in its log folder, which "
                "`map` reads."
            )
        if heard.any():
            period = mission.schedule.period
            starts, ends = np.searchsorted(times, period * (steps[heard] - [[1], [0]]), "right")
            if (rate := np.median(ends - starts) / period) < _SLOW * mission.sensor.rate:
                found.append(
                    f"{name} gave {number(rate)} readings a second, where sensor.rate is "
                    f"{mission.sensor.rate:g}. Check its sensor's driver and its poses."
                )
    return found


def _staged(fault: Fault) -> str:
    event = _EVENTS[fault.event].replace("was", "was" if len(fault.targets) == 1 else "were")
    ending = f" and resumed after step {fault.resumes_after:g}" * (fault.resumes_after < math.inf)
    return (
        f"{', '.join(fault.targets)} {event} after step {fault.after_step:g}{ending}, "
        "as the mission asked."
    )
