"""Tables that hold several fields in one column: quantities, transmitters or heights.

A name seldom proves it. An altitude may follow the terrain, and an address may be each logger's
own. So most columns count only if their groups of rows cover the same ground, and disagree there.
"""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import MISSING
from field_estimation.formats.tables.qualifiers.groups import (
    Rows,
    alternate,
    coincide,
    differ,
    jump,
    largest_pairs,
    mingle,
    share_ground,
)
from field_estimation.formats.tables.qualifiers.quality import SIGNAL
from field_estimation.formats.tables.table import as_number
from field_estimation.formats.tables.titles import METRES, Column
from field_estimation.geometry import Array

_CODE = r"(_?(name|code|id|type|number|no|address|addr))?"
_QUANTITY = re.compile(
    rf"(param(eter)?|variable|quantity|pollutant|analyte|measurand|characteristic|determinand"
    rf"|compound|observed_property|metric|measurement){_CODE}"
)
_UNIT = re.compile(r"((value|result|measure|measurement)_)*(units?|uom)(_(code|of_measure))?")
_BARE = ("value", "result", "reading")
_TRANSMITTER = re.compile(
    rf"(.*_)?([be]?ssid|mac|ap|access_point|beacon|transmitter|tx|anchor|gateway|cell|pci|uuid"
    rf"|minor|address|freq(uency)?|channel|band){_CODE}"
)
_RADIO = re.compile(r"ssid|beacon|transmitter|access_point")
_LABEL = re.compile(
    r"(.*_)?(sensor|probe|type|kind|name|id|tag|device|node|receiver|gas|species|element|topic"
    rf"|source|wavelength){_CODE}"
)
_HEIGHT = re.compile(
    r"((gps|gnss|baro|rel|relative|abs|absolute|flight|drone|current|target|sensor|probe|inlet"
    r"|antenna|sample|sampling|measurement|soil|pos|position|pose|field|local|osd|layer)_?)*"
    r"(alt|altitude|elev|elevation|ele|height|höhe|agl|z|depth)"
    r"(_?(agl|a?m?sl|rel|relative|level|(above|below).*))?|level|floor"
)
_WATER_PRESSURE = re.compile(r"(\b|_)d(eci)?bars?\b")  # a decibar is a metre of depth
_PERIOD = re.compile(r"year|month|week|day|doy|hour|season")
_ZONE = re.compile(r"utm_?zone|epsg|crs|srid")
#: Levels closer than this, in metres, are a receiver's drift or two robots' builds.
_LEAST_STEP = {r"alt|ele": 3.0, r"(^|_)z(_|$)": 0.3}
_MOST_LABELS = 50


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
    if numeric and (_HEIGHT.fullmatch(key) or _WATER_PRESSURE.search(column.name)):
        yield from _heights(column, rows)
        return
    own_unit = re.fullmatch(rf"{re.escape(value.key)}_?(units?|uom)", key)
    named = (_QUANTITY, _UNIT, _TRANSMITTER, _LABEL, _HEIGHT, _PERIOD, _ZONE)
    if numeric and not any(form.fullmatch(key) for form in named):
        return  # another reading, which may well go with this one
    cells = rows.cells(column)
    names = [name for name in dict.fromkeys(cells) if name.lower() not in MISSING]
    radio = SIGNAL.search(value.name) or _RADIO.search(key)
    signal = radio and _TRANSMITTER.fullmatch(key)
    if len({name.casefold() for name in names}) < 2 or (len(names) == len(cells) and not signal):
        return
    numbers = {name: number for number, name in enumerate(names)}
    labels = np.array([numbers.get(cell, -1) for cell in cells])
    few = len(names) <= 0.75 * len(cells)

    def mixture(what: str, certain: bool) -> _Mixture:
        return _Mixture(column, what, names, [f"={names[0]}"], certain)

    if _ZONE.fullmatch(key):
        position = columns.position()
        yield from [mixture("coordinate systems", True)] * bool(position and not position[2])
    elif _QUANTITY.fullmatch(key) and (not numeric or key.startswith("param")) and few:
        yield mixture("quantities", True)
    elif not numeric and (own_unit or (_UNIT.fullmatch(key) and value.stem in _BARE)):
        yield mixture("units", True)
    elif _PERIOD.fullmatch(key):
        yield from [mixture("times", False)] * (rows.times is None)
    elif signal and not re.search(r"freq|channel|band", key):
        shared = alternate(labels, rows) or any(
            share_ground(a, b, rows) for a, b in largest_pairs(labels)
        )
        yield mixture("transmitters", shared)
    elif len(names) <= min(_MOST_LABELS, len(cells) / 2):
        what = "heights" if _HEIGHT.fullmatch(key) else "transmitters" if radio else "quantities"
        labelled = any(form.fullmatch(key) for form in named)
        if alternate(labels, rows) and jump(labels, rows):
            yield mixture(what, True)
        elif _UNIT.fullmatch(key) and not numeric:
            if any(differ(a, b, rows, 3) for a, b in largest_pairs(labels)):
                yield mixture("units", False)
        elif labelled or rows.times is None:  # with times, the field itself may have changed
            deviations = 2 if what == "quantities" else 0.5
            unlike = [(a, b) for a, b in largest_pairs(labels) if differ(a, b, rows, deviations)]
            if any(coincide(a, b, rows) for a, b in unlike):
                yield mixture(what, labelled and what != "quantities")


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
    for a, b in largest_pairs(labels):
        step = abs(levels[labels[a[0]]] - levels[labels[b[0]]]) * METRES.get(column.unit, 1.0)
        if step < least:
            continue
        common, flown = coincide(a, b, rows), distinct and in_turn
        if common or (flown and share_ground(a, b, rows)):
            unlike = differ(*(common or (a, b)), rows, 0.5)
            if unlike or flown:
                verdicts.append(unlike and distinct and (in_turn or alternate(labels, rows)))
        elif distinct and len(levels) <= 3 and mingle(a, b, rows):
            verdicts += [False] * differ(a, b, rows, 0.5)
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
