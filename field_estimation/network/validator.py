"""Refusing messages that are unsound in themselves, before anything acts on them.

This guards against faults, not against an attacker, who can send a sound message that lies.
"""

from dataclasses import dataclass, fields
from functools import cache, lru_cache
from typing import Annotated, get_args, get_origin

import numpy as np

from field_estimation.network.messages import Backlog, FleetMessage

MOST_BYTES = 16_000_000
#: Products of larger numbers than this could overflow.
LARGEST = 1e100
WRONG_LENGTH = "wrong in length"


@dataclass(frozen=True, eq=False)
class MessageValidator:
    """What a sound message of one mission looks like."""

    checksum: int
    robots: frozenset[str]
    stations: frozenset[str]
    steps: int

    def refuse(self, message: FleetMessage) -> str:
        """Return why a message must be dropped, or "" if it is sound."""
        return _refuse(self, message)


# Agents in one process are given the same message one after another.
@lru_cache(maxsize=64)
def _refuse(validator: MessageValidator, message: FleetMessage) -> str:
    if message.checksum != validator.checksum or not 1 <= message.step <= validator.steps:
        return "from another mission"
    if message.size > MOST_BYTES:
        return "too large"
    senders = {"robot": validator.robots, "station": validator.stations}.get(message.sent_by)
    if not _are_agents(validator, (message.sender,), senders):
        return "from a stranger"
    kind: type = type(message)  # mypy takes a narrower type for unhashable
    for name, width in _contents(kind):
        value = getattr(message, name)
        if isinstance(value, tuple):
            pool = validator.robots if name == "robots" else None
            if name != "topics" and not _are_agents(validator, value, pool):
                return "from another mission"
        elif width and np.shape(value)[1:] != (width,):
            return WRONG_LENGTH
        elif not _is_finite(message, name, value):
            return "not finite"
    if isinstance(message, Backlog):
        steps = message.samples[:, 0]
        if not np.all((steps % 1 == 0) & (steps >= 1) & (steps <= validator.steps)):
            return "from another mission"
    return "" if message.is_whole() else WRONG_LENGTH


def _are_agents(
    validator: MessageValidator, names: tuple[str, ...], pool: frozenset[str] | None
) -> bool:
    if pool is not None:
        return pool.issuperset(names)
    return all(name in validator.robots or name in validator.stations for name in names)


def _is_finite(message: FleetMessage, name: str, value: object) -> bool:
    sizes = np.abs(np.array(value, dtype=float, ndmin=1))
    if name in message.may_be_nan:
        readings = sizes[:, -1] if sizes.ndim == 2 else sizes
        readings[np.isnan(readings)] = 0.0
    return not sizes.size or bool(sizes.max() < LARGEST)


@cache
def _contents(kind: type[FleetMessage]) -> list[tuple[str, int]]:
    """Return each field that holds names or real numbers, with the width of its rows, or 0."""
    return [
        (field.name, get_args(field.type)[1] if get_origin(field.type) is Annotated else 0)
        for field in fields(kind)
        if field.type not in (str, int, bool, tuple[int, ...])
    ]
