"""Samples from anyone's bag: a numeric field, joined to where the robot was."""

import math
from collections import Counter
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.bag import choice
from field_estimation.formats.bag.join import Series, join
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.field_path import FieldPath
from field_estimation.formats.survey import Survey
from field_estimation.formats.wire import to_heading, to_nanoseconds
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.network.messages import NANOSECONDS


def read_bag_survey(path: str | Path, value: str | None = None, pose: str | None = None) -> Survey:
    """Return the samples of `value`, such as /*/air.temperature. Without it, raise with a list."""
    bag = Bag(path)
    pattern, _, field = (value or "").partition(".")
    if not field:
        raise InputError(
            f"{path}: name what to map, as --value /topic.field. {choice.listing(bag)}"
        )
    topics = choice.matching(bag, pattern, "--value")
    pairs = choice.pair(bag, topics, pose)
    found = _Gathered(bag, pairs, FieldPath(field))
    warnings = [f"{name} has no pose, and is left out." for name in topics if name not in pairs]
    projection = found.projection()
    rows: list[Array] = [np.empty((0, 6))]
    robots: list[str] = []
    for name, robot in choice.robot_names(pairs).items():
        rows.append(found.samples(name, pairs[name], projection, warnings))
        robots += [robot] * len(rows[-1])
    table = np.vstack(rows)
    if not len(table):
        reasons = "; ".join(f"{count} {reason}" for reason, count in (+found.skipped).items())
        cure = found.misfit or " ".join([*bag.warnings, "Check --value and --pose."])
        raise InputError(f"{path}: {value} gives no sample ({reasons or 'none is read'}): {cure}")
    return Survey(
        points=table[:, :2],
        values=table[:, 3],
        times=table[:, 2],
        robots=robots,
        projection=projection,
        value_name=field,
        skipped=+found.skipped,
        warnings=[*bag.warnings, *warnings, *found.frame_warnings()],
        headings=np.arctan2(table[:, 5], table[:, 4]),
    )


def _facing(pose: Any) -> tuple[float, float]:
    """Return the cosine and sine of a pose's heading, or NaN if its orientation was left empty."""
    while hasattr(pose, "pose"):
        pose = pose.pose
    if hasattr(pose, "theta"):
        heading = pose.theta
    else:
        q = pose.orientation
        heading = to_heading(q) if q.x or q.y or q.z or q.w else math.nan
    return (math.cos(heading), math.sin(heading)) if math.isfinite(heading) else (math.nan,) * 2


class _Gathered:
    """The numbers in a bag's value and pose topics. No message is kept."""

    def __init__(self, bag: Bag, pairs: dict[str, str], field: FieldPath) -> None:
        self._readings = {name: Series() for name in pairs}
        self._poses = {name: Series() for name in pairs.values()}
        self._types = {name: bag.topics[name].type for name in self._poses}
        self._frames: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self.misfit = ""
        if len({kind == choice.FIX for kind in self._types.values()}) > 1:
            raise InputError(
                f"{bag.path}: some of {', '.join(self._poses)} are in degrees and some in metres. "
                "Choose one kind with --pose."
            )
        for name, recorded, wire in bag.messages({*self._readings, *self._poses}):
            stamp = getattr(getattr(wire, "header", None), "stamp", None)
            times = to_nanoseconds(stamp) if hasattr(stamp, "nanosec") else 0, recorded
            place = self._place(name, wire) if name in self._poses else None
            if place:
                self._poses[name].add(*times, *place)
            if pairs.get(name) == name and not place:
                self.skipped["with no position"] += 1
            elif name in pairs and (number := self._number(field, wire)) is not None:
                self._readings[name].add(*times, number, *(place or (0.0,) * 4))

    def _number(self, field: FieldPath, wire: Any) -> float | None:
        try:
            number = field.read(wire)
        except InputError as error:
            self.misfit = str(error)
            self.skipped["without that field"] += 1
            return None
        self.skipped["not finite"] += not math.isfinite(number)
        return number if math.isfinite(number) else None

    def _place(self, name: str, wire: Any) -> tuple[float, ...] | None:
        """Return a pose's position, and the cosine and sine of its heading or NaN."""
        first, second = attrgetter(*choice.POSE_TYPES[self._types[name]])(wire)
        if self._types[name] == choice.FIX:
            # Some receivers say (0, 0) until they have a fix, whatever their status.
            fixed = wire.status.status >= 0 and (first or second)
            on_earth = fixed and abs(first) <= 90 and abs(second) <= 360
            return (first, second, math.nan, math.nan) if on_earth else None
        if hasattr(wire, "header"):
            self._frames.add(wire.header.frame_id.lstrip("/"))
        return (first, second, *_facing(wire)) if math.isfinite(first + second) else None

    def projection(self) -> Projection | None:
        """Return the local frame, if the poses are latitudes and longitudes."""
        numbers = np.concatenate([series.numbers for series in self._poses.values()])
        geographic = choice.FIX in self._types.values() and len(numbers)
        return Projection.around(numbers[::4], numbers[1::4]) if geographic else None

    def samples(self, name: str, pose: str, frame: Projection | None, notes: list[str]) -> Array:
        """Return a topic's rows (x, y, t, value, cos, sin) in order of time, and add to `notes`."""
        readings, poses = self._readings[name], self._poses[pose]
        numbers = np.reshape(readings.numbers, (-1, 5))
        if not (len(numbers) and poses.numbers):
            self.skipped["with no position"] += len(numbers)
            return np.empty((0, 6))
        points = numbers[:, 1:] if name == pose else np.reshape(poses.numbers, (-1, 4))
        if frame:
            points = np.column_stack([frame.to_local(*points[:, :2].T), points[:, 2:]])
        if name == pose:
            times = np.array(readings.recorded if readings.flaw else readings.stamps)
            rows = np.column_stack([points, times / NANOSECONDS, numbers[:, 0]])
        else:
            places, known, flaw = join(readings, poses, points)
            rows = np.column_stack([places, numbers[:, 0]])[known]
            self.skipped["with no position"] += len(known) - len(rows)
            if flaw:
                notes.append(f"{name} is joined to {pose} by the time of recording, as {flaw}.")
        return rows[np.argsort(rows[:, 4], kind="stable")][:, [0, 1, 4, 5, 2, 3]]

    def frame_warnings(self) -> list[str]:
        """Say so if the poses may not be in one frame."""
        own = len(self._poses) > 1 and any("odom" in frame for frame in self._frames)
        if not (own or len(self._frames) > 1):
            return []
        frames = ", ".join(repr(frame) for frame in sorted(self._frames)[:10])
        warning = (
            f"The poses may not share a frame ({frames}): each robot's odometry starts at its own "
            "zero. They are mapped as they are. Give --pose in a shared frame, such as map, or GPS."
        )
        return [warning]
