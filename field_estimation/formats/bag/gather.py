"""One pass over anyone's bag, which keeps the numbers of its values, poses and transforms."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from operator import attrgetter
from typing import Any

from field_estimation.errors import InputError
from field_estimation.formats.bag import choice
from field_estimation.formats.bag.join import Series
from field_estimation.formats.bag.limits import Limits
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.bag.transforms import Transforms, frame_of
from field_estimation.formats.field_path import FieldPath
from field_estimation.formats.survey import Rejection
from field_estimation.formats.wire import has_fix, to_heading, to_nanoseconds

NO_POSITION = "with no position"


class Gathered:
    """The numbers in some of a bag's topics. No message is kept.

    Attributes:
        readings: Rows (value, message's number, x, y, cos, sin), with the message's own place.
        poses: Rows (x, y, cos, sin), or (latitude, longitude, NaN, NaN).
        trees: What each tf topic, and each Odometry topic, says of frames.
        frames: The frames in each topic's headers, counted.
        flags: What a message says against its reading, by topic and message's number.
        misfit: Why the field could not be read from some message, or "".
    """

    def __init__(
        self, bag: Bag, field: str, values: list[str], poses: Collection[str], tf: Collection[str]
    ) -> None:
        """Read the topics."""
        self._bag, self._field, self._limits = bag, FieldPath(field), Limits(field)
        self.readings = {name: Series() for name in values}
        self.poses = {name: Series() for name in poses}
        self.trees: dict[str, Transforms] = defaultdict(Transforms)
        self.frames: dict[str, Counter[str]] = defaultdict(Counter)
        self.flags: dict[tuple[str, int], str] = {}
        self.rejected: list[Rejection] = []
        self.misfit = ""
        self._lines: Counter[str] = Counter()
        self._damaged: Counter[str] = Counter()
        for name, recorded, wire in bag.messages({*values, *poses, *tf}):
            try:
                for each in wire.transforms if name in tf else ():
                    self.trees[name].add(each, recorded, static=name.endswith("static"))
                if tf and name in poses and bag.topics[name].type == choice.ODOMETRY:
                    self.trees[name].add(wire, recorded)
                self._note(name, recorded, wire)
            except (AttributeError, TypeError):  # the bag defines a standard type in its own way
                bag.unreadable[name] += 1
        for name in values:
            self._catch_up(name)

    def _catch_up(self, name: str) -> None:
        """List the messages of a value topic that the bag has passed over."""
        while self._damaged[name] < self._bag.unreadable[name]:
            self._damaged[name] += 1
            self._lines[name] += 1
            self.rejected.append(Rejection(name, self._lines[name], "damaged"))

    def _note(self, name: str, recorded: int, wire: Any) -> None:
        stamp = getattr(getattr(wire, "header", None), "stamp", None)
        times = to_nanoseconds(stamp) if hasattr(stamp, "nanosec") else 0, recorded
        place = _place(self._bag.topics[name].type, wire) if name in self.poses else None
        if hasattr(wire, "header"):
            self.frames[name][frame_of(wire)] += 1
        if place:
            self.poses[name].add(*times, *place)
        if name not in self.readings:
            return
        self._catch_up(name)
        line = self._lines[name] = self._lines[name] + 1
        try:
            number = self._field.read(wire)
        except InputError as error:
            self.misfit = str(error)
            self.rejected.append(Rejection(name, line, "without that field"))
            return
        if not math.isfinite(number):
            self.rejected.append(Rejection(name, line, "not finite", str(number)))
            return
        self.readings[name].add(*times, number, line, *(place or (math.nan,) * 4))
        if doubt := self._limits.doubt(wire, number):
            self.flags[name, line] = doubt


def _place(kind: str, wire: Any) -> tuple[float, ...] | None:
    """Return a pose's position, and the cosine and sine of its heading or NaN."""
    first, second = attrgetter(*choice.POSE_TYPES[kind])(wire)
    if kind == choice.FIX:
        return (first, second, math.nan, math.nan) if has_fix(wire) else None
    return (first, second, *_facing(wire)) if math.hypot(first, second) < 1e9 else None


def _facing(pose: Any) -> tuple[float, float]:
    """Return the cosine and sine of a pose's heading, or NaN if its orientation was left empty."""
    while hasattr(pose, "pose"):
        pose = pose.pose
    if hasattr(pose, "theta"):
        heading = pose.theta
    else:
        q = pose.orientation
        heading = to_heading(q) if 0 < math.hypot(q.x, q.y, q.z, q.w) < 1e9 else math.nan
    return (math.cos(heading), math.sin(heading)) if math.isfinite(heading) else (math.nan,) * 2
