"""Tables that hold several fields in one column: quantities, transmitters or heights.

A name seldom proves it. An altitude may follow the terrain, and an address may be each logger's
own. So most columns count only if their groups of rows cover the same ground, and disagree there.
"""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import MISSING
from field_estimation.formats.tables.table import as_number
from field_estimation.formats.tables.titles import METRES, Column
from field_estimation.geometry import Array

_CODE = r"(_?(name|code|id|type|number|no|address|addr))?"
_QUANTITY = re.compile(
    rf"(param(eter)?|variable|quantity|pollutant|analyte|measurand|characteristic|determinand"
    rf"|compound|observed_property|metric|measurement){_CODE}"
)
_UNIT = re.compile(r"((value|result|measure|measurement)_)*(units?|uom)(_(code|of_measure))?")
_TRANSMITTER = re.compile(
    rf"(.*_)?([be]?ssid|mac|ap|access_point|beacon|transmitter|tx|anchor|gateway|cell|pci|uuid"
    rf"|minor|address|freq(uency)?|channel|band){_CODE}"
)
_SIGNAL = re.compile(r"rss|rsr[pq]|dbm|signal|snr|sinr|rx_?(lev|pow)")
_LABEL = re.compile(
    rf"(.*_)?(sensor|probe|type|kind|name|id|tag|gas|species|element|topic|source|wavelength){_CODE}"
)
_HEIGHT = re.compile(
    r"(.*_)?(alt|altitude|elev|elevation|ele|height|agl|z|depth|level|floor)(_.*)?"
)
_PERIOD = re.compile(r"year|month|week|day|doy|hour|season")
_ZONE = re.compile(r"utm_?zone|epsg|crs|srid")
#: Levels closer than this, in metres, are a receiver's drift or two robots' builds.
_LEAST_STEP = {r"alt|ele": 3.0, r"(^|_)z(_|$)": 0.3}
_MOST_LABELS, _MOST_COMPARED = 50, 6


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


@dataclass(frozen=True)
class _Mixture:
    """A column that mixes `what`, its `groups` in words, and the conditions that choose one."""

    column: Column
    what: str
    groups: Sequence[str]
    choice: Sequence[str]
    certain: bool

    def __str__(self) -> str:
        more = f" and {len(self.groups) - 12:,} more" if len(self.groups) > 12 else ""
        return f"{', '.join(group[:40] for group in self.groups[:12])}{more}"


def check_mixtures(
    columns: Columns,
    others: Sequence[Column],
    value: Column,
    rows: Rows,
    chosen: Sequence[Column],
    warn: Callable[[str], None],
) -> None:
    """Refuse samples that one of the `others` columns splits into different fields.

    Only warn where it is unsure, or where the user has `chosen` among that column's rows already.
    """
    table = columns.table
    found = [each for column in others for each in _mixtures(columns, column, value, rows)]
    certain = [each for each in found if each.certain and each.column not in chosen]
    for mixture in sorted(certain or found, key=lambda each: not each.groups[0][:1].isalpha())[:3]:
        title = table.titles[table.names.index(mixture.column.name)]
        options = " ".join(f"--where {shlex.quote(title + each)}" for each in mixture.choice)
        if certain:
            also = [
                f" So does '{table.titles[table.names.index(each.column.name)]}': {each}."
                for each in certain
                if each is not mixture
            ]
            raise InputError(
                f"{table.path}: the column '{title}' mixes {mixture.what}: {mixture}."
                f"{''.join(also[:3])} One map cannot show them all. Choose one, as with {options}"
            )
        warn(
            f"{table.path}: the rows differ in '{title}' ({mixture}), and were mapped together. "
            f"If those are different {mixture.what}, choose one, as with {options}"
        )


def unit_of(others: Sequence[Column], cells: Callable[[Column], Array]) -> str:
    """Return the readings' unit, if a column gives the same one for all."""
    named = [set(cells(each)) - {""} for each in others if _UNIT.fullmatch(each.key)]
    unit = str(min(named[0])) if len(named) == 1 and len(named[0]) == 1 else ""
    return "" if unit.isdigit() else unit[:40]


def _mixtures(columns: Columns, column: Column, value: Column, rows: Rows) -> Iterator[_Mixture]:
    key, numeric = column.key, columns.table.has_numbers(column.name)
    if _HEIGHT.fullmatch(key) and numeric:
        yield from _heights(column, rows)
        return
    named = (_QUANTITY, _UNIT, _TRANSMITTER, _LABEL, _HEIGHT, _PERIOD, _ZONE)
    if numeric and not any(form.fullmatch(key) for form in named):
        return  # another reading, which may well go with this one
    cells = rows.cells(column)
    names = [name for name in dict.fromkeys(cells) if name.lower() not in MISSING]
    if len({name.casefold() for name in names}) < 2 or len(names) > 0.5 * len(cells):
        return
    numbers = {name: number for number, name in enumerate(names)}
    labels = np.array([numbers.get(cell, -1) for cell in cells])
    signal = _SIGNAL.search(value.name) and _TRANSMITTER.fullmatch(key)

    def mixture(what: str, certain: bool) -> _Mixture:
        return _Mixture(column, what, names, [f"={names[0]}"], certain)

    if _ZONE.fullmatch(key):
        position = columns.position()
        yield from [mixture("coordinate systems", True)] * bool(position and not position[2])
    elif _QUANTITY.fullmatch(key) and (not numeric or key.startswith("param")):
        yield mixture("quantities", True)
    elif _UNIT.fullmatch(key) and not numeric and value.stem in ("value", "result", "reading"):
        yield mixture("units", True)
    elif _PERIOD.fullmatch(key):
        yield from [mixture("times", False)] * (rows.times is None)
    elif signal and not re.search(r"freq|channel|band", key):
        shared = _alternate(labels, rows) or any(_share(a, b, rows) for a, b in _pairs(labels))
        yield mixture("transmitters", shared)
    elif len(names) <= _MOST_LABELS:
        what = "heights" if _HEIGHT.fullmatch(key) else "transmitters" if signal else "quantities"
        if _alternate(labels, rows) and _jump(labels, rows):
            yield mixture(what, True)
        elif _UNIT.fullmatch(key) and not numeric:
            yield mixture("units", any(_differ(a, b, rows, 3) for a, b in _pairs(labels)))
        elif any(_coincide(a, b, rows) and _differ(a, b, rows, 2) for a, b in _pairs(labels)):
            yield from [mixture(what, what == "heights")] * (
                rows.times is None or what == "heights"
            )


def _heights(column: Column, rows: Rows) -> Iterator[_Mixture]:
    """Yield the mixture, if the same ground was read at several levels."""
    cells = rows.cells(column)
    numbers = {cell: as_number(cell) for cell in set(cells)}
    heights = np.array([numbers[cell] for cell in cells])
    heights[~(np.abs(heights) < 1e9)] = np.nan
    labels, distinct = _levels(heights)
    least = next((step for form, step in _LEAST_STEP.items() if re.search(form, column.key)), 0)
    levels = {at: float(np.median(heights[labels == at])) for at in np.unique(labels[labels >= 0])}
    # Levels that are flown in turn change seldom. Terrain and noise change them all the time.
    order = (
        np.arange(len(labels)) if rows.robots is None else np.argsort(rows.robots, kind="stable")
    )
    in_turn = np.count_nonzero(np.diff(labels[order][labels[order] >= 0])) <= 3 * len(levels)
    verdicts = []
    for a, b in _pairs(labels):
        step = abs(levels[labels[a[0]]] - levels[labels[b[0]]]) * METRES.get(column.unit, 1.0)
        if step >= least and (
            _coincide(a, b, rows) or (distinct and in_turn and _share(a, b, rows))
        ):
            differ = _differ(a, b, rows, 0.5)
            if differ or (distinct and in_turn):
                verdicts.append(differ and distinct and (in_turn or _alternate(labels, rows)))
    if not verdicts:
        return
    first, second = sorted(levels.values())[:2]
    choice = [f"<{(first + second) / 2:.6g}"]
    if len(np.unique(heights[np.isfinite(heights)])) == len(levels):
        groups = [cells[heights == level][0] for level in sorted(levels.values())]
        choice = [f"={groups[0]}"]
    else:
        groups = [f"about {level:.4g}" for level in sorted(levels.values())]
    yield _Mixture(column, "heights", groups, choice, any(verdicts))


def _levels(heights: Array) -> tuple[Array, bool]:
    """Return each row's level or -1, and whether the levels are distinct or just low and high."""
    known = np.isfinite(heights)
    labels, found = np.full(len(heights), -1), heights[known]
    distinct, index = np.unique(found, return_inverse=True)
    if len(distinct) <= min(12, len(found) / 3):
        labels[known] = index
        return labels, True
    low, lower, upper, high = np.quantile(found, [0.01, 1 / 3, 2 / 3, 0.99])
    bins = np.clip((found - low) / max(high - low, 1e-9) * 20, 0, 19).astype(int)
    dense = np.bincount(bins, minlength=20) >= 0.03 * len(found)
    runs = np.where(dense, np.cumsum(dense & ~np.r_[False, dense[:-1]]) - 1, -1)
    if runs.max() > 0 and dense.sum() <= 11 and dense[bins].mean() > 0.7:
        labels[known] = runs[bins]
        return labels, True
    labels[known] = np.select([found <= lower, found >= upper], [0, 1], -1)
    return labels, False


def _pairs(labels: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the rows of each two of the largest groups."""
    counts = np.bincount(labels[labels >= 0])
    largest = np.argsort(-counts, kind="stable")[:_MOST_COMPARED]
    least = max(3, 0.03 * len(labels))
    yield from combinations(
        [np.flatnonzero(labels == at) for at in largest if counts[at] >= least], 2
    )


def _coincide(a: Array, b: Array, rows: Rows) -> bool:
    """Return whether two groups were read at the same places, for the most part."""
    places = [np.unique(rows.points[group], axis=0) for group in (a, b)]
    for own, other in (places, places[::-1]):
        some = own[:: len(own) // 500 + 1]
        spacing = np.median(KDTree(own).query(some, k=2)[0][:, 1]) if len(own) > 1 else 0.0
        if np.mean(KDTree(other).query(some)[0] <= 0.3 * spacing) < 0.6:
            return False
    return True


def _share(a: Array, b: Array, rows: Rows) -> bool:
    """Return whether two groups cover much the same ground."""
    one, other = (shapely.convex_hull(shapely.linestrings(rows.points[each])) for each in (a, b))
    common = one.intersection(other).area
    return bool(common > 0.25 * max(one.area, other.area)) or _coincide(a, b, rows)


def _differ(a: Array, b: Array, rows: Rows, deviations: float) -> bool:
    """Return whether two groups' readings differ in mean, in spread or in pattern."""
    one, other = rows.values[a], rows.values[b]
    error = np.sqrt(one.var() / len(a) + other.var() / len(b))
    spread = np.sqrt((one.var() + other.var()) / 2)
    if abs(one.mean() - other.mean()) > max(deviations * spread, 4 * error):
        return True
    if min(len(a), len(b)) < 20 or deviations > 1:
        return False
    some = a[:: len(a) // 500 + 1]
    across = rows.values[some] - other[KDTree(rows.points[b]).query(rows.points[some])[1]]
    within = one[KDTree(rows.points[a]).query(rows.points[some], k=2)[1]] @ [1, -1]
    unlike = np.mean(across**2) > max(4 * np.mean(within**2), 0.5 * spread**2)
    return bool(unlike or max(one.std(), other.std()) > 2.5 * min(one.std(), other.std()))


def _in_order(rows: Rows) -> Array:
    return np.lexsort([*rows.points.T, *([] if rows.times is None else [rows.times])])


def _alternate(labels: Array, rows: Rows) -> bool:
    """Return whether the groups take turns at each place, or along one track."""
    order = _in_order(rows)
    steps = np.hypot(*np.diff(rows.points[order], axis=0).T)
    changes = np.diff(labels[order]) != 0
    if np.mean(changes & (steps == 0)) >= 0.4 and changes[steps == 0].mean() >= 0.8:
        return True
    if rows.times is None or len(np.unique(rows.times)) <= len(order) / 2 or changes.mean() < 0.8:
        return False
    own = order[np.argsort(labels[order], kind="stable")]
    return bool(np.median(steps) < np.median(np.hypot(*np.diff(rows.points[own], axis=0).T)))


def _jump(labels: Array, rows: Rows) -> bool:
    """Return whether readings change far more from group to group than within each."""
    order = _in_order(rows)
    own = order[np.argsort(labels[order], kind="stable")]
    across = np.diff(rows.values[order])[np.diff(labels[order]) != 0]
    within = np.diff(rows.values[own])[np.diff(labels[own]) == 0]
    return bool(np.mean(across**2) > max(4 * np.mean(within**2), 0.5 * rows.values.var()))
