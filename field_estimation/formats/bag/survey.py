"""Samples from anyone's bag: a numeric field, joined to where the robot was.

A value's pose is the one that `--pose` names, or else the nearest pose topic. tf stands in where
there is none, and where it has a frame fixed to the ground and the pose topic is only odometry.
"""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.bag import choice
from field_estimation.formats.bag.gather import NO_POSITION, Gathered
from field_estimation.formats.bag.join import Joined, Silence, join
from field_estimation.formats.bag.limits import settled
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.bag.transforms import Transforms, is_odometry
from field_estimation.formats.survey import Rejection, Survey
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.network.messages import NANOSECONDS


class _Pose(NamedTuple):
    """A pose topic, or a tf topic with a chain of frames from the sensor's to the ground's."""

    topic: str
    tree: Transforms | None = None
    chain: tuple[str, ...] = ()


def read_bag_survey(path: str | Path, value: str | None = None, pose: str | None = None) -> Survey:
    """Return the samples of `value`, such as /*/air.temperature. Without it, raise with a list."""
    bag = Bag(path)
    pattern, _, field = (value or "").partition(".")
    if not field:
        raise InputError(
            f"{path}: name what to map, as --value /topic.field. {choice.listing(bag)}"
        )
    placer = _Placer(bag, choice.matching(bag, pattern, "--value"), field, pose)
    found, poses = placer.found, placer.poses
    # One tf topic may serve several robots, which are then told apart by their own namespaces.
    names = choice.robot_names(
        {name: name if each.tree and len(poses) > 1 else each.topic for name, each in poses.items()}
    )
    tables = {name: placer.samples(name) for name in poses}
    sources = [name for name, rows in tables.items() for _ in rows]
    x, y, cos, sin, times, values, lines = np.vstack(list(tables.values())).T
    rejected = sorted(each for each in found.rejected if each.source in poses)
    skipped = Counter(each.reason for each in rejected)
    if not sources:
        reasons = "; ".join(f"{count} {reason}" for reason, count in skipped.items())
        cure = found.misfit or " ".join([*bag.warnings, *placer.notes, "Check --value and --pose."])
        raise InputError(f"{path}: {value} gives no sample ({reasons or 'none is read'}): {cure}")
    if not np.isfinite(x + y).all():
        raise InputError(f"{path}: the fixes are too far apart for one flat map. Cut the bag.")
    origins = zip(sources, lines.astype(int).tolist(), strict=True)
    return Survey(
        points=np.column_stack([x, y]),
        values=values,
        times=times,
        robots=[names[name] for name in sources],
        projection=placer.projection,
        value_name=field,
        warnings=[*bag.warnings, *placer.notes, *placer.frame_warnings()],
        headings=np.arctan2(sin, cos),
        rejected=rejected,
        flags=settled(np.array([found.flags.get(each, "") for each in origins], object), values),
        sources=np.array(sources, dtype=object),
        lines=lines.astype(int),
    )


class _Placer:
    """Chooses a pose for each value topic, and places its readings. `notes` are for the user."""

    def __init__(self, bag: Bag, values: list[str], field: str, pose: str | None) -> None:
        self._bag, self._alone = bag, len(values) == 1
        self.notes: list[str] = []
        source, _, self._frame = (pose or "").partition(":")
        tf = choice.tf_topics(bag)
        self._tf_only = source.strip("/") == "tf" or f"/{source.lstrip('/')}" in tf
        if self._tf_only and not tf:
            raise InputError(f"{bag.path}: --pose {pose}: it has no tf. Record /tf and /tf_static.")
        topics = choice.candidates(bag, values, pose) if not self._tf_only else {}
        self._tf = {name: self._tf_for(name, topics.get(name, []), source) for name in values}
        wanted = ({x for each in group.values() for x in each} for group in (topics, self._tf))
        self.found = Gathered(bag, field, values, *wanted)
        self.poses, problems = {}, []
        for name in values:
            chosen = self._choose(name, topics.get(name, []))
            if isinstance(chosen, _Pose):
                self.poses[name] = chosen
            else:
                problems.append(chosen)
                self.notes.append(f"{name} has no pose, and is left out.")
        if not self.poses:
            raise InputError(f"{bag.path}: {problems[0]}")
        self.projection = self._projection()

    def _tf_for(self, name: str, topics: list[str], source: str) -> list[str]:
        """Return the tf topics that may place a value, which could go with those pose `topics`."""
        if self._tf_only and source.strip("/") != "tf":
            return choice.tf_topics(self._bag, f"/{source.lstrip('/')}")
        settled = source or name in topics or any(map(self._is_fix, topics))
        return [] if settled and not self._tf_only else choice.tf_topics(self._bag, name)

    def _is_fix(self, topic: str) -> bool:
        return self._bag.topics[topic].type == choice.FIX

    def _choose(self, name: str, topics: list[str]) -> _Pose | str:
        """Return a value topic's pose, or why it has none."""
        frames, problem = self.found.frames, choice.no_pose(self._bag, name)
        drifts = any(is_odometry(frame) for topic in topics for frame in frames[topic])
        if self._tf[name] and (drifts or len(topics) != 1):
            tree = Transforms.merged(self.found.trees[each] for each in [*self._tf[name], *topics])
            own = max(frames[name], key=frames[name].__getitem__, default="")
            try:
                carrier = tree.carrier(name, own, self._frame.strip("/"), self._alone)
            except InputError as error:
                problem = str(error)
            else:
                # Several robots may each have a map, which only the root of the tree joins.
                chain = tree.chain(carrier, "map" if self._alone else None)
                if not (topics and is_odometry(chain[-1])):
                    if topics or not (self._frame or carrier.split("/")[-1] == own.split("/")[-1]):
                        self.notes.append(
                            f"{name} is placed by tf, at {carrier} in the frame {chain[-1]}. "
                            "Choose otherwise with --pose."
                        )
                    return _Pose(self._tf[name][0], tree, tuple(chain))
        if len(topics) > 1:
            several = " For several robots give a pattern, such as '/*/odom'." * (not self._alone)
            raise InputError(
                f"{self._bag.path}: {name} could go with {' or '.join(topics)}. Choose with "
                f"--pose.{several}"
            )
        return _Pose(topics[0]) if topics else problem

    def _projection(self) -> Projection | None:
        """Return the local frame, if the poses are latitudes and longitudes."""
        topics = list(dict.fromkeys(each.topic for each in self.poses.values()))
        if not any(map(self._is_fix, topics)):
            return None
        if not all(map(self._is_fix, topics)):
            raise InputError(
                f"{self._bag.path}: some of {', '.join(topics)} are in degrees and some in metres. "
                "Choose one kind with --pose."
            )
        numbers = np.concatenate([self.found.poses[topic].numbers for topic in topics])
        return Projection.around(numbers[::4], numbers[1::4]) if len(numbers) else None

    def samples(self, name: str) -> Array:
        """Return a topic's rows (x, y, cos, sin, t, value, message's number) in order of time."""
        numbers, topic = np.reshape(self.found.readings[name].numbers, (-1, 6)), self.poses[name][0]
        rows, known = np.zeros((len(numbers), 7)), np.zeros(len(numbers), bool)
        if len(numbers) and (joined := self._join(name, numbers[:, 2:])):
            rows, known = (
                np.column_stack([joined.places, joined.times, numbers[:, :2]]),
                joined.known,
            )
            if joined.flaw:
                self.notes.append(
                    f"{name} is joined to {topic} by the time of recording, as {joined.flaw}."
                )
            if rested := np.count_nonzero(joined.rested & known):
                self.notes.append(
                    f"{rested} readings of {name} came while {topic} was silent. The robot seems "
                    "to have stood still, so they are placed at its last pose."
                )
        self.found.rejected += [
            Rejection(name, int(line), NO_POSITION, f"{value:.9g}")
            for value, line in numbers[~known, :2].tolist()
        ]
        return rows[known][np.argsort(rows[known, 4], kind="stable")]

    def _join(self, name: str, own: Array) -> Joined | None:
        readings, (topic, tree, chain) = self.found.readings[name], self.poses[name]
        if tree:
            return tree.follow(readings, list(chain))
        poses = self.found.poses[topic]
        if not poses.numbers:
            self.notes.append(f"No message on {topic} has a fix, or a finite position.")
            return None
        points = own if name == topic else np.reshape(poses.numbers, (-1, 4))
        known = np.isfinite(points[:, 0])
        if self.projection:
            points = np.column_stack([self.projection.to_local(*points[:, :2].T), points[:, 2:]])
            points[np.isinf(points)] = np.nan
        if name == topic:
            times = np.array(readings.recorded if readings.flaw else readings.stamps)
            return Joined(points, times / NANOSECONDS, known, np.zeros_like(known))
        silence: Silence = "lost" if self.projection else "at rest"
        return join(readings, poses, points, silence)

    def frame_warnings(self) -> list[str]:
        """Say so if the poses may not be in one frame."""
        poses = {(each.topic, each.chain[-1:]) for each in self.poses.values()}
        frames = {frame for topic, top in poses for frame in top or self.found.frames[topic]}
        own = len(poses) > 1 and any(map(is_odometry, frames))
        if self.projection or not (own or len(frames) > 1):
            return []
        listed = ", ".join(repr(frame) for frame in sorted(frames)[:10])
        warning = (
            f"The poses may not share a frame ({listed}): each robot's odometry starts at its own "
            "zero. They are mapped as they are. Give --pose in a shared frame, such as map, or GPS."
        )
        return [warning]
