"""Dates and times of day that are written as text."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timezone

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.table import MAX_DAMAGED, Table
from field_estimation.geometry import Array

DAY = 86400.0
_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=timezone.utc)
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:[ _T-]?([01]\d|2[0-3])(?:([0-5]\d)(?:([0-5]\d)\.?(\d*))?)?)?(?:Z|\.0)?"
)
_CLOCK = re.compile(
    r"(?:^|[T _])(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))? ?(?:([AP])M)? ?"
    r"(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y:%m:%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
    *("%Y-%b-%d", "%d/%b/%Y", "%d%b%Y", "%b %d %Y", "%a %d %b %Y", "%a, %d %b %Y"),
)


def is_clock(cell: str) -> bool:
    """Return whether a cell is a time of day, with no date."""
    return bool(_CLOCK.match(cell))


def spelled_out(cells: list[str]) -> list[str]:
    """Return a column of digits such as 20240531143000 in ISO 8601, and any other as it is."""
    if not any(map(_COMPACT.fullmatch, cells[:: len(cells) // 20 + 1])):
        return cells
    found = list(map(_COMPACT.fullmatch, cells))
    others = sum(cell[:1].isdigit() and not each for cell, each in zip(cells, found, strict=True))
    if others > MAX_DAMAGED * len(cells):
        return cells
    form = "{}-{}-{}T{}:{}:{}.{}0"
    return [
        form.format(*each.groups("00")).removesuffix("T00:00:00.000") if each else cell
        for cell, each in zip(cells, found, strict=True)
    ]


def from_six_digits(cells: list[str]) -> tuple[list[str], str]:
    """Return dates such as NMEA's 310524 in ISO 8601, and the order that keeps them closest."""
    dates = {cell.zfill(6) for cell in cells if cell.isdigit()}
    forms = {"ddmmyy": "%d%m%y", "yymmdd": "%y%m%d", "mmddyy": "%m%d%y"}
    days = {name: _days(dates, form) for name, form in forms.items()}
    best = min(days, key=lambda name: (-len(days[name]), np.ptp([*days[name].values()] or 0)))
    iso = {date: str(np.datetime64(int(at // DAY), "D")) for date, at in days[best].items()}
    return [iso.get(cell.zfill(6), cell) for cell in cells], best


def as_moments(table: Table, name: str, text: str) -> tuple[Array, float]:
    """Return a column of dates or times of day, and a user's one, in seconds on one clock."""
    moment, (date, clock) = _iso(text), _date_and_clock(text)
    if np.isnan(moment) and (date or np.isnan(clock)):
        return np.full(len(table.lines), np.nan), np.nan
    if np.isnan(moment):
        return np.array([_date_and_clock(cell)[1] for cell in table.texts(name)]), clock
    seconds, dated = read_moments(table, spelled_out(table.texts(name)), name)
    if np.isnan(clock):  # a date stands for its whole day
        seconds = np.floor(seconds / DAY) * DAY
    return seconds, moment if dated else np.nan


def read_moments(table: Table, cells: list[str], title: str = "") -> tuple[Array, bool]:
    """Return seconds, NaN where there are none, and whether they count from 1970 UTC.

    The `title` may say whether the day or the month comes first.
    """
    seconds = np.fromiter(map(_iso, cells), float, len(cells))
    rest = np.flatnonzero(np.isnan(seconds)).tolist()
    parts = [_date_and_clock(cells[row]) for row in rest]
    clocks = np.array([clock for _, clock in parts])
    dates = {date for date, _ in parts if any(map(str.isdigit, date))}
    readings = _calendars(sorted(dates), title)
    if len(readings) > 1 and len(readings[0]) > 1:
        row = next(row for row, (date, _) in zip(rest, parts, strict=True) if date in readings[0])
        raise InputError(
            f"{table.path}, line {table.lines[row]}: does {cells[row]!r} have the day or the month "
            "first? Write dates as 2024-05-31."
        )
    if len(readings) == 1 or len(rest) < len(cells):
        days = readings[0] if len(readings) == 1 else {}
        seconds[rest] = np.nan_to_num(clocks) + [days.get(date, np.nan) for date, _ in parts]
        return seconds, True
    # There is no date, or one that could be either of two days: the time of day is enough.
    known = [date in readings[0] if readings else not date for date, _ in parts]
    seconds[known] = (np.nan_to_num(clocks) if readings else clocks)[known]
    rows = np.flatnonzero(np.isfinite(seconds))
    seconds[rows[1:]] += DAY * np.cumsum(np.diff(seconds[rows]) < -0.75 * DAY)  # past midnight
    return seconds, False


def _iso(cell: str) -> float:
    try:
        moment = datetime.fromisoformat(cell.removesuffix("Z"))
    except ValueError:
        return np.nan
    return (moment - (_EPOCH_UTC if moment.tzinfo else _EPOCH)).total_seconds()


def _date_and_clock(cell: str) -> tuple[str, float]:
    """Return a cell's date as written, and its time of day in seconds from midnight UTC, or NaN."""
    clock = _CLOCK.search(cell)
    if clock is None:
        return cell, np.nan
    hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("")
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    zone = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    seconds = 60 * (60 * hours + int(minute) - zone) + float(second.replace(",", ".") or 0)
    return cell[: clock.start()].rstrip(" ,"), seconds


def _calendars(dates: list[str], title: str) -> list[dict[str, float]]:
    """Return each different way to read the most `dates`, as seconds since 1970."""
    sample = dates[:: len(dates) // 50 + 1]
    order = re.search(r"\b(d)d?[-/.]mm?[-/.]y|\b(m)m?[-/.]dd?[-/.]y", title)
    wrong = ("%m" if order[1] else "%d") if order else "none"
    readings = [_days(dates, form) for form in _DATES if form[:2] != wrong and _days(sample, form)]
    most = max(map(len, readings), default=0)
    return [
        days
        for index, days in enumerate(readings)
        if len(days) == most and days not in readings[:index]
    ]


def _days(dates: Iterable[str], form: str) -> dict[str, float]:
    days = {}
    for date in dates:
        with suppress(ValueError):
            days[date] = (datetime.strptime(date, form) - _EPOCH).total_seconds()
    return days
