"""A table's times, from numbers, dates and times of day."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timezone

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import SECONDS, Column
from field_estimation.formats.tables.table import Table
from field_estimation.geometry import Array

_DAY = 86400.0
_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=timezone.utc)
_SPREADSHEET_EPOCH = 25569  # 1970, in a spreadsheet's days
_CLOCK = re.compile(
    r"(?:^|[T _])(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))? ?(?:([AP])M)? ?"
    r"(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
)


def read_times(
    table: Table, time: Column | None, date: Column | None, warn: Callable[[str], None]
) -> tuple[Array, bool] | None:
    """Return seconds, NaN where there are none, and whether they count from 1970 UTC."""
    column = time or date
    if column is None:
        return None
    cells = table.texts(column.name)
    if _are_numbers(table, column):
        numbers = table.parse(column.name)[0]
        typical = np.median(np.abs(numbers[np.isfinite(numbers)]))
        if time and not _are_spreadsheet_days(table, time, numbers, warn):
            # With no unit, only one choice puts a large number between 1973 and 5138.
            unit = SECONDS.get(time.unit) or 1e-3 ** np.searchsorted([1e11, 1e14, 1e17], typical)
            if date and typical * unit < 3e8 and len(set(table.texts(date.name))) > 1:
                raise InputError(
                    f"{table.path}: is the time '{date.name}' or '{time.name}'? Pass --columns t= "
                    "to use the dates alone, or --columns date= to use the numbers alone."
                )
            return numbers * unit, bool(typical * unit >= 3e8)
        if typical < 1e4:
            raise InputError(
                f"{table.path}: column '{column.name}' does not hold dates. Write them as "
                "2024-05-31, or pass --columns date= to do without."
            )
        if typical < 1e6:
            return ((numbers - _SPREADSHEET_EPOCH) * _DAY).round(3), True  # its finest step
    elif time and date:
        days = (day.removesuffix(" 00:00:00") for day in table.texts(date.name))
        cells = [
            f"{day} {clock}" if _CLOCK.match(clock) else clock
            for day, clock in zip(days, cells, strict=True)
        ]
    return _moments(table, cells)


def as_moments(table: Table, name: str, text: str) -> tuple[Array, float]:
    """Return a column of dates or times of day, and a user's one, in seconds on one clock."""
    moment, (date, clock) = _iso(text), _date_and_clock(text)
    if np.isnan(moment) and (date or np.isnan(clock)):
        return np.full(len(table.lines), np.nan), np.nan
    if np.isnan(moment):
        return np.array([_date_and_clock(cell)[1] for cell in table.texts(name)]), clock
    seconds, dated = _moments(table, table.texts(name))
    if np.isnan(clock):  # a date stands for its whole day
        seconds = np.floor(seconds / _DAY) * _DAY
    return seconds, moment if dated else np.nan


def _are_numbers(table: Table, column: Column) -> bool:
    sample = table.texts(column.name)[:: len(table.lines) // 200 + 1]
    number = re.compile(r"[-+]?\d{1,25}([.,]\d*)?([eE][-+]?\d\d?)?")
    return 2 * sum(bool(number.fullmatch(cell)) for cell in sample) > sum(map(bool, sample))


def _are_spreadsheet_days(
    table: Table, time: Column, numbers: Array, warn: Callable[[str], None]
) -> bool:
    """Return whether numbers such as 45443.6042 count days, though they could count seconds."""
    numbers = numbers[np.isfinite(numbers)]
    if time.unit in SECONDS or time.stem == "t" or not (np.abs(numbers - 45_000) < 15_000).all():
        return False
    whole_seconds = np.abs(numbers * _DAY - np.round(numbers * _DAY)).max() < 0.01
    if time.stem.startswith("date") or (whole_seconds and (numbers.round(6) != numbers).any()):
        return True
    warn(
        f"{table.path}: '{time.name}' was read as seconds. If it holds a spreadsheet's dates, "
        f"name it '{time.name} (days)'."
    )
    return False


def _moments(table: Table, cells: list[str]) -> tuple[Array, bool]:
    seconds = np.fromiter(map(_iso, cells), float, len(cells))
    rest = np.flatnonzero(np.isnan(seconds)).tolist()
    parts = [_date_and_clock(cells[row]) for row in rest]
    clocks = np.array([clock for _, clock in parts])
    dates = {date for date, _ in parts if any(map(str.isdigit, date))}
    readings = _calendars(sorted(dates))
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
    seconds[rows[1:]] += _DAY * np.cumsum(np.diff(seconds[rows]) < -0.75 * _DAY)  # past midnight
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


def _calendars(dates: list[str]) -> list[dict[str, float]]:
    """Return each different way to read the most `dates`, as seconds since 1970."""
    sample = dates[:: len(dates) // 50 + 1]
    readings = [_days(dates, form) for form in _DATES if _days(sample, form)]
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
