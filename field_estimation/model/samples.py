"""Putting positions, times and readings into the form that the algebra needs."""

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.prior import Model


def as_rows(model: Model, points: ArrayLike, times: ArrayLike | None) -> Array:
    """Return rows (x, y, t). For a static field t is zero."""
    if model.time is None:
        return stack_rows(points, 0.0)
    if times is None:
        raise InputError("The model has a time kernel, so give the times as well.")
    return stack_rows(points, times)


def stack_rows(points: ArrayLike, times: ArrayLike) -> Array:
    """Return rows (x, y, t), given one time or a time for each point."""
    xy = np.asarray(points, dtype=float)
    if xy.size == 0 or xy.shape == (2,):
        xy = xy.reshape(-1, 2)
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise InputError(f"Points must have shape (n, 2), not {xy.shape}.")
    t = np.asarray(times, dtype=float)
    if t.shape not in ((), (len(xy),)):
        raise InputError(f"Give one time, or one for each of {len(xy)} points, not {t.size}.")
    rows = np.column_stack([xy, np.broadcast_to(t, len(xy))])
    if not np.isfinite(rows).all():
        first = np.flatnonzero(~np.isfinite(rows).all(axis=1))[0]
        raise InputError(f"Point {first} has a position or time that is not finite.")
    return rows


def as_readings(values: ArrayLike, count: int) -> Array:
    """Return the readings of `count` samples."""
    y = np.asarray(values, dtype=float)
    if y.shape != (count,):
        raise InputError(f"Give one value for each of {count} points, not {y.shape}.")
    return y


def as_counts(counts: ArrayLike | None, count: int) -> Array:
    """Return how many independent readings each of `count` samples is worth: one, unless given."""
    worth = np.ones(count) if counts is None else np.asarray(counts, dtype=float)
    if worth.shape != (count,) or not np.all((worth > 0) & np.isfinite(worth)):
        raise InputError(f"Give one positive, finite count for each of {count} points.")
    return worth


def merge_repeats(
    rows: Array, values: Array, counts: Array | None = None
) -> tuple[Array, Array, Array]:
    """Return the distinct rows, sorted, and the mean and the total count of the values at each."""
    distinct, group = np.unique(rows, axis=0, return_inverse=True)
    counts = as_counts(counts, len(rows))
    sums, totals = (np.bincount(group.ravel(), w, len(distinct)) for w in (counts * values, counts))
    return distinct, sums / totals, totals


def in_lengths(model: Model, rows: Array, origin: Array) -> Array:
    """Return rows from `origin`, in units over which the correlation halves along each axis."""
    offsets = rows - origin
    plane = offsets[:, :2] @ model.space.stretch / model.space.range(0.5)
    return np.column_stack([plane, offsets[:, 2] / model.time.range(0.5)]) if model.time else plane


def scales(count: int, least: int) -> list[int]:
    """Return `count`, a quarter of it, and so on, down to the first that is at most `least`."""
    return [count] + (scales(count // 4, least) if count > least else [])
