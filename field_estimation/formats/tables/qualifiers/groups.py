"""How groups of a table's samples lie to each other, and whether their readings agree.

A group is an array of rows. `labels` give each row's group as a number, or -1 for none.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from field_estimation.formats.tables.titles import Column
from field_estimation.geometry import Array

_MOST_COMPARED = 6


@dataclass(frozen=True)
class Rows:
    """The samples of one or more tables: positions in a plane, readings, and any times and robots.

    `cells` returns the samples' cells in a column.
    """

    points: Array
    values: Array
    times: Array | None
    robots: Array | None
    cells: Callable[[Column], Array]


def largest_pairs(labels: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the rows of each two of the largest groups."""
    counts = np.bincount(labels[labels >= 0])
    largest = np.argsort(-counts, kind="stable")[:_MOST_COMPARED]
    least = max(3, 0.03 * len(labels))
    yield from combinations(
        [np.flatnonzero(labels == at) for at in largest if counts[at] >= least], 2
    )


def coincide(a: Array, b: Array, rows: Rows) -> tuple[Array, Array] | None:
    """Return each group's rows at the places of the other, if those are most of its places."""
    places = [np.unique(rows.points[each], axis=0, return_inverse=True) for each in (a, b)]
    common = []
    for group, (own, index), (other, _) in zip((a, b), places, places[::-1], strict=True):
        spacing = np.median(KDTree(own).query(own, k=2)[0][:, 1]) if len(own) > 1 else 0.0
        near = KDTree(other).query(own)[0] <= 0.3 * spacing
        if near.mean() < 0.6:
            return None
        common.append(group[near[index.ravel()]])
    return common[0], common[1]


def mingle(a: Array, b: Array, rows: Rows) -> bool:
    """Return whether two groups' places are scattered among each other."""
    own, other = (np.unique(rows.points[group], axis=0) for group in (a, b))
    some = own[:: len(own) // 500 + 1]
    nearer = KDTree(other).query(some)[0] < KDTree(own).query(some, k=2)[0][:, 1]
    return bool(len(some) >= 10 and nearer.mean() > 0.3)


def share_ground(a: Array, b: Array, rows: Rows) -> bool:
    """Return whether two groups cover much the same ground."""
    one, other = (shapely.convex_hull(shapely.linestrings(rows.points[each])) for each in (a, b))
    common = one.intersection(other).area
    return bool(common > 0.5 * max(one.area, other.area) or coincide(a, b, rows))


def differ(a: Array, b: Array, rows: Rows, deviations: float) -> bool:
    """Return whether two groups' readings differ in mean, in spread or in pattern."""
    one, other = rows.values[a], rows.values[b]
    error = np.sqrt(one.var() / len(a) + other.var() / len(b))
    spread = np.sqrt((one.var() + other.var()) / 2)
    if abs(one.mean() - other.mean()) > max(deviations * spread, 4 * error):
        return True
    if min(len(a), len(b)) < 30 or deviations > 1:
        return False
    some = a[:: len(a) // 500 + 1]
    across = rows.values[some] - other[KDTree(rows.points[b]).query(rows.points[some])[1]]
    within = one[KDTree(rows.points[a]).query(rows.points[some], k=2)[1]] @ [1, -1]
    unlike = np.mean(across**2) > max(3 * np.mean(within**2), 0.15 * spread**2)
    return bool(unlike or max(one.std(), other.std()) > 1.8 * min(one.std(), other.std()))


def _in_order(rows: Rows) -> Array:
    return np.lexsort([*rows.points.T, *([] if rows.times is None else [rows.times])])


def alternate(labels: Array, rows: Rows) -> bool:
    """Return whether the groups take turns at each place, or along one track."""
    order = _in_order(rows)
    steps = np.hypot(*np.diff(rows.points[order], axis=0).T)
    changes = np.diff(labels[order]) != 0
    if np.mean(changes & (steps == 0)) >= 0.25 and changes[steps == 0].mean() >= 0.8:
        return True
    if rows.times is None or len(np.unique(rows.times)) <= len(order) / 2 or changes.mean() < 0.8:
        return False
    own = order[np.argsort(labels[order], kind="stable")]
    return bool(np.median(steps) < np.median(np.hypot(*np.diff(rows.points[own], axis=0).T)))


def jump(labels: Array, rows: Rows) -> bool:
    """Return whether readings change far more from group to group than within each."""
    order = _in_order(rows)
    own = order[np.argsort(labels[order], kind="stable")]
    across = np.diff(rows.values[order])[np.diff(labels[order]) != 0]
    within = np.diff(rows.values[own])[np.diff(labels[own]) == 0]
    return bool(np.mean(across**2) > max(4 * np.mean(within**2), 0.5 * rows.values.var()))
