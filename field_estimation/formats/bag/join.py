"""Finding where a robot was at each reading, from its poses before and after."""

from array import array
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from field_estimation.geometry import Array
from field_estimation.network.messages import NANOSECONDS

Times = NDArray[np.int64]
#: Poses are too far apart to interpolate beyond so many of their usual intervals, held within
#: these limits in nanoseconds.
_INTERVALS, _LEAST_GAP, _MOST_GAP = 5, NANOSECONDS, 30 * NANOSECONDS
#: Stamps that go back by more nanoseconds than this come from a clock that was reset.
_RESET = 5 * NANOSECONDS


@dataclass
class Series:
    """Numbers from a topic, with their stamps (0 for none) and times of recording, in ns."""

    stamps: "array[int]" = field(default_factory=lambda: array("q"))
    recorded: "array[int]" = field(default_factory=lambda: array("q"))
    numbers: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, stamp: int, recorded: int, *numbers: float) -> None:
        """Note a message."""
        self.stamps.append(stamp)
        self.recorded.append(recorded)
        self.numbers.extend(numbers)

    @property
    def flaw(self) -> str:
        """Why its stamps cannot be used, or ""."""
        stamps = np.array(self.stamps)[np.argsort(self.recorded, kind="stable")]
        if np.count_nonzero(stamps) <= (len(stamps) - 1) / 2:
            return "has no stamps"
        stamps = stamps[stamps != 0]
        if len(stamps) > 2 and not np.ptp(stamps):
            return "has stamps that stand still"
        return "has stamps that jump back" * bool((np.diff(stamps) < -_RESET).any())


def locate(times: Times, pose_times: Times, poses: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Return rows of `poses`, linear in time, and whether each is known: in no gap, nor outside."""
    known_times, first = np.unique(pose_times, return_index=True)
    poses, gaps = poses[first], np.diff(known_times)
    longest = np.clip(_INTERVALS * np.median(gaps), _LEAST_GAP, _MOST_GAP) if len(gaps) else 0
    after = np.searchsorted(known_times, times).clip(max=len(known_times) - 1)
    exact = known_times[after] == times
    before = np.where(exact, after, (after - 1).clip(min=0))
    gap = known_times[after] - known_times[before]
    share = (times - known_times[before]) / gap.clip(min=1)
    inside = (known_times[0] <= times) & (times <= known_times[-1]) & (gap <= longest)
    return poses[before] + share[:, None] * (poses[after] - poses[before]), inside


def join(readings: Series, poses: Series, points: Array) -> tuple[Array, NDArray[np.bool_], str]:
    """Return rows (*point, seconds), which are known, and any reason why stamps were not used.

    Without stamps that agree, both topics go by the recorder's clock, which they do share.
    """
    flaw = (
        f"the value {readings.flaw}" if readings.flaw else poses.flaw and f"the pose {poses.flaw}"
    )
    if not flaw:
        stamps = np.array(readings.stamps)
        places, known = locate(stamps, np.array(poses.stamps), points)
        if known.any():
            return np.column_stack([places, stamps / NANOSECONDS]), known, ""
        flaw = "their stamps do not overlap"
    # Times stay on the poses' clock where they have one, like those of robots that have stamps.
    clock = np.array(poses.recorded if poses.flaw else poses.stamps) / NANOSECONDS
    rows = np.column_stack([points, clock])
    return *locate(np.array(readings.recorded), np.array(poses.recorded), rows), flaw
