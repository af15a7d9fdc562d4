"""Where a sensor was, by the tree of frames that tf records.

Each frame hangs from a parent by a transform (R, p), which may change with time. A sensor's place
is their product along the chain from its frame up to a frame that is fixed to the ground. The names
of frames are those of REP 105.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from field_estimation.errors import InputError, suggest
from field_estimation.formats.bag.join import Joined, Series, Silence, join
from field_estimation.formats.wire import to_nanoseconds
from field_estimation.network.messages import NANOSECONDS

_BODIES = ("base_link", "base_footprint", "base")
_GROUNDS = ("map", "world", "utm")
#: These have their origin at the Earth's centre, so their x and y are not level.
_GLOBES = ("earth", "ecef")


def frame_of(wire: Any) -> str:
    """Return the frame in a message's header, or ""."""
    return str(getattr(getattr(wire, "header", None), "frame_id", "")).strip("/")


def is_odometry(frame: str) -> bool:
    """Return whether a frame drifts, and starts wherever its robot did."""
    return "odom" in _last(frame)


def _last(frame: str) -> str:
    return frame.rpartition("/")[2]


class Transforms:
    """The transforms of a tf topic, as rows (x, y, z, qx, qy, qz, qw) by child and by parent."""

    def __init__(self) -> None:
        """Start with no frames."""
        self._links: dict[str, dict[str, Series]] = defaultdict(lambda: defaultdict(Series))

    def add(self, wire: Any, recorded: int, static: bool = False) -> None:
        """Note a TransformStamped, or an Odometry, which says the same."""
        if hasattr(wire, "transform"):
            p, q = wire.transform.translation, wire.transform.rotation
        else:
            p, q = wire.pose.pose.position, wire.pose.pose.orientation
        row = (p.x, p.y, p.z, q.x, q.y, q.z, q.w if q.x or q.y or q.z or q.w else 1.0)
        child, parent = wire.child_frame_id.strip("/"), frame_of(wire)
        if child and parent and math.hypot(*row[:3]) < 1e9 and 0.1 < math.hypot(*row[3:]) < 10:
            if static:  # the latest holds for all time
                self._links[child][parent] = Series()
            self._links[child][parent].add(to_nanoseconds(wire.header.stamp), recorded, *row)

    @classmethod
    def merged(cls, trees: Iterable["Transforms"]) -> "Transforms":
        """Return one tree, in which a frame hangs as the first that has it says."""
        whole = cls()
        for tree in reversed(list(trees)):
            whole._links.update(tree._links)
        return whole

    def chain(self, frame: str, top: str | None) -> list[str]:
        """Return a frame and those that it hangs from, up to `top` or as far as they go."""
        chain = [frame]
        while chain[-1] != top and (parents := self._links.get(chain[-1])):
            parent = max(parents, key=lambda name: len(parents[name].stamps))
            if parent in chain or _last(parent) in _GLOBES:
                break
            chain.append(parent)
        return chain

    def _moves(self, child: str, parent: str) -> bool:
        return bool(np.ptp(np.reshape(self._links[child][parent].numbers, (-1, 7)), axis=0).any())

    def _is_placed(self, frame: str) -> bool:
        """Return whether a frame is a robot's or a sensor's, and hangs from the ground."""
        chain = self.chain(frame, None)
        if len(chain) < 2 or is_odometry(frame) or _last(frame) in _GROUNDS:
            return False
        if any(_last(each) in _GROUNDS for each in chain):
            return True
        return _last(chain[-1]) not in _BODIES and any(self._moves(*x) for x in pairwise(chain))

    def carrier(self, topic: str, frame: str, named: str = "", alone: bool = True) -> str:
        """Return the frame that places a topic: `named`, its messages' `frame`, or its robot's.

        Unless the topic is `alone` in being mapped, it takes no frame of another namespace.
        """
        placed = [each for each in sorted(self._links) if self._is_placed(each)]
        if not placed:
            tops = sorted({self.chain(each, None)[-1] for each in self._links})[:10]
            raise InputError(
                f"tf does not say how the robot moved: its frames hang from "
                f"{', '.join(tops) or 'nothing'}. Record /tf while odometry or a localiser runs."
            )
        spaces = {*topic.split("/")[:-1], *frame.split("/")[:-1]}
        own = [each for each in placed if "/" in each and spaces >= set(each.split("/")[:-1])]
        plain = [each for each in placed if "/" not in each]
        for wanted in [named] if named else [frame, _last(frame), *_BODIES]:
            for group in (own, plain, placed * (alone and not own)):
                found = [each for each in group if wanted in (each, _last(each))]
                if wanted in placed and "/" in wanted:
                    return wanted
                if len(found) == 1:
                    return found[0]
        if named:
            raise InputError(f"--pose: tf places no frame '{named}'. {suggest(named, placed[:30])}")
        moving = [each for each in own or plain if self._moves(*self.chain(each, None)[:2])]
        if len(moving) != 1:
            raise InputError(
                f"tf does not say which frame carries {topic}. Choose with --pose tf:FRAME, from "
                f"{', '.join(placed[:30])}."
            )
        return moving[0]

    def follow(self, readings: Series, chain: list[str]) -> Joined:
        """Return where a chain's first frame was in its last, and the heading of the robot."""
        count = len(readings.stamps)
        clock = np.array(readings.recorded if readings.flaw else readings.stamps) / NANOSECONDS
        found = Joined(np.zeros((count, 3)), clock, np.ones(count, bool), np.zeros(count, bool))
        places, turn, facing = found.places, Rotation.identity(count), np.full((count, 3), np.nan)
        body = next((each for each in chain if _last(each) in _BODIES), None)
        for child, parent in reversed(list(pairwise(chain))):
            link = self._links[child][parent]
            rows = np.reshape(link.numbers, (-1, 7)).copy()
            if moves := self._moves(child, parent):
                # q and -q are one rotation, but half way between them is none.
                flips = np.sum(rows[1:, 3:] * rows[:-1, 3:], axis=1) < 0
                rows[1:, 3:] *= np.cumprod(np.where(flips, -1, 1))[:, None]
                silence: Silence = "unchanged" if is_odometry(child) else "at rest"
                step = join(readings, link, rows, silence)
                rows = step.places
                found = Joined(
                    places,
                    step.times,
                    found.known & step.known,
                    found.rested | step.rested,
                    found.flaw or step.flaw,
                )
            else:
                rows = np.tile(rows[0], (count, 1))
            rows[np.linalg.norm(rows[:, 3:], axis=1) < 1e-6, 6] = 1.0
            places = places + turn.apply(rows[:, :3])
            turn = turn * Rotation.from_quat(rows[:, 3:])
            if child == body or (moves and not body):
                facing = turn.apply([1.0, 0.0, 0.0])
        return replace(found, places=np.column_stack([places[:, :2], facing[:, :2]]))
