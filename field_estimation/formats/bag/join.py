"""Finding where a robot was at each reading, from its poses before and after."""

from array import array
from dataclasses import dataclass, field, replace
from typing import Literal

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
#: What a long wait for a pose can mean. A receiver has lost its fix. A localiser's robot may be at
#: rest. A correction to odometry, which carries the motion, is unchanged.
Silence = Literal["lost", "at rest", "unchanged"]
#: A robot was at rest if it then turns up within so many of its long steps between poses.
_STEPS = 2
#: A localiser stamps its corrections ahead of time, by no more nanoseconds than this.
_POSTDATED = 2 * NANOSECONDS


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


@dataclass(frozen=True)
class Joined:
    """A place and a time in seconds for each reading.

    Attributes:
        known: Which of the places are to be believed.
        rested: Which are the robot's last pose before it stood still.
        flaw: Any reason why stamps were not used.
    """

    places: Array
    times: Array
    known: NDArray[np.bool_]
    rested: NDArray[np.bool_]
    flaw: str = ""


def locate(times: Times, pose_times: Times, poses: Array, silence: Silence) -> Joined:
    """Return rows of `poses`, which begin with x and y, linear in time."""
    known_times, first = np.unique(pose_times, return_index=True)
    poses, gaps = poses[first], np.diff(known_times)
    usual = np.median(gaps) if len(gaps) else 0.0
    longest = np.clip(_INTERVALS * usual, _LEAST_GAP, _MOST_GAP)
    after = np.searchsorted(known_times, times).clip(max=len(known_times) - 1)
    before = np.where(known_times[after] <= times, after, (after - 1).clip(min=0))
    gap = known_times[after] - known_times[before]
    early, late = known_times[0] - times, times - known_times[-1]
    known, rested = (early <= 0) & (late <= 0) & (gap <= longest), np.zeros(len(times), bool)
    if silence == "unchanged":
        known = early <= _POSTDATED
    elif silence == "at rest" and (brief := gaps <= longest).any():
        steps = np.hypot(*np.diff(poses[:, :2], axis=0).T)
        rests = ~brief & (steps <= _STEPS * np.quantile(steps[brief], 0.9))
        if rests.any():
            # Nothing follows the last pose, so it holds only as long as an earlier rest has lasted.
            rested = np.where(late > 0, late <= gaps[rests].max(), np.append(rests, False)[before])
            rested &= ~known & (early <= 0)
            gap = np.where(rested, usual, gap)  # it sets off just before its next pose
    share = (1 - (known_times[after] - times) / gap.clip(min=1)).clip(0, 1)
    places = poses[before] + share[:, None] * (poses[after] - poses[before])
    return Joined(places, times / NANOSECONDS, known | rested, rested)


def join(readings: Series, poses: Series, points: Array, silence: Silence) -> Joined:
    """Return a row of `points`, one for each of `poses`, at each reading.

    Without stamps that agree, both topics go by the recorder's clock, which they do share.
    """
    flaw = (
        f"the value {readings.flaw}" if readings.flaw else poses.flaw and f"the pose {poses.flaw}"
    )
    if not flaw:
        found = locate(np.array(readings.stamps), np.array(poses.stamps), points, silence)
        if found.known.any():
            return found
        flaw = "their stamps do not overlap"
    times, recorded = np.array(readings.recorded), np.array(poses.recorded)
    found = locate(times, recorded, points, silence)
    if poses.flaw:
        return replace(found, flaw=flaw)
    # Times stay on the poses' clock where they have one, like those of robots that have stamps.
    stamps, order = np.array(poses.stamps) / NANOSECONDS, np.argsort(recorded, kind="stable")
    beyond = (times - times.clip(recorded.min(), recorded.max())) / NANOSECONDS
    clock = np.interp(times - recorded[0], recorded[order] - recorded[0], stamps[order]) + beyond
    return replace(found, times=clock, flaw=flaw)
