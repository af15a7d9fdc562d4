"""A table's times: from counts of ticks, from dates and times of day, or from their parts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dates import (
    DAY,
    from_six_digits,
    is_clock,
    read_moments,
    spelled_out,
)
from field_estimation.formats.tables.table import MAX_DAMAGED, Table, as_number
from field_estimation.formats.tables.titles import SECONDS, Column
from field_estimation.geometry import Array

Warn = Callable[[str], None]
_SPREADSHEET_EPOCH = 25569  # 1970, in a spreadsheet's days
_JULIAN_EPOCHS = (2440587.5, 40587)  # the same as a Julian date, and as a modified one
#: Ticks in a second, and seconds from the clock's start to 1970: Windows' FILETIME, .NET's ticks
#: and milliseconds, WebKit, and 100 ns since 1970. One is taken if it gives a date in `_RECENT`.
_CLOCKS = ((1e7, 11644473600), (1e7, 62135596800), (1e3, 62135596800), (1e6, 11644473600), (1e7, 0))
_RECENT = (0.95e9, 2.85e9)  # 2000 to 2060
#: The names of each part of a date and a time, and the most that it can be.
_PARTS = {
    "year": ("year|yr|yyyy|yy|jahr", 2200),
    "month": ("month|mon|mo|monat", 12),
    "day": ("day|dd|dy|day_of_month|tag", 31),
    "doy": ("doy|day_of_year|yday|jday|julian_day", 366),
    "hour": ("hours?|hr|hh|stunde", 24),
    "minute": ("minutes?|min|mn|mi", 59),
    "second": ("seconds?|secs?|ss", 61),
    "ms": ("milliseconds?|msec|ms", 999),
}
_NO_UNIT = re.compile(
    r"utc|gmt|iso.?(8601)?|unix|epoch|posix|am/pm|24h|[ymdhstfz]{2,}|\b[zmd]\b|\W"
)
_NUMBER = re.compile(r"[-+]?\d{1,25}([.,]\d*)?([eE][-+]?\d\d?)?")


@dataclass(frozen=True)
class Times:
    """Each row's `seconds` or NaN, from 1970 UTC if `dated`, and the `columns` that gave them."""

    seconds: Array
    dated: bool
    columns: Sequence[Column]


def read_times(columns: Columns, warn: Warn, value: Column | None = None) -> Times | None:
    """Return a table's times, if it has any. Of several clocks that agree, the finest is taken."""
    table, parts = columns.table, date_parts(columns)
    parts = {} if value in parts.values() else parts
    clocks = [each for each in columns.candidates("t") if each not in (value, *parts.values())]
    dates = columns.candidates("date")
    if len(dates) > 1 and dates[0].role:
        raise columns.which("date", dates)
    date = dates[0] if dates else None
    nanoseconds = [each for each in clocks if SECONDS.get(each.unit) == 1e-9]
    if len(clocks) == 2 and len(nanoseconds) == 1 and clocks[0].stem == clocks[1].stem:
        whole, fraction = (table.parse(each.name)[0] for each in clocks)
        if SECONDS.get(clocks[0].unit) == 1 and not (fraction >= 1e9).any():  # a ROS stamp
            return Times(whole + fraction / 1e9, bool((whole >= 3e8).any()), clocks)
    if columns.given.get("t") or any(each and each.role for each in [*clocks, date]):
        return _best(columns, clocks, date, parts, warn)
    try:  # nothing has a usual name, so what cannot be read may be no time at all
        times = _best(columns, clocks, date, parts, warn)
    except InputError as error:
        warn(f"No times were used. {error}")
        return None
    if times and np.isnan(times.seconds).mean() > 0.1:
        warn(f"{table.path}: '{times.columns[0].name}' has many gaps, and was not used as time.")
        return None
    return times


def _best(
    columns: Columns,
    clocks: list[Column],
    date: Column | None,
    parts: dict[str, Column],
    warn: Warn,
) -> Times | None:
    if len(clocks) < 2:
        return _read(columns.table, clocks[0] if clocks else None, date, parts, warn)
    found = [_read(columns.table, each, date, parts, lambda _: None) for each in clocks[:10]]
    seconds = [each.seconds for each in found if each]
    for other in seconds[1:]:
        gaps = (other - seconds[0])[np.isfinite(other) & np.isfinite(seconds[0])]
        if len(gaps) < len(other) / 2 or np.ptp(gaps) > 2:
            raise columns.which("t", clocks)
    ranks = [(len(np.unique(each.seconds)), each.dated) for each in found if each]
    return _read(columns.table, clocks[ranks.index(max(ranks))], date, parts, warn)


def date_parts(columns: Columns) -> dict[str, Column]:
    """Return the columns of year, month and so on, as far as they make up a date or a time."""
    found: dict[str, Column] = {}
    for column in columns.free():
        key = re.sub(r"^(utc|gps|local)_", "", column.key)
        part = next((part for part, (names, _) in _PARTS.items() if re.fullmatch(names, key)), None)
        part = ("minute" if "hour" in found else "month") if key == "mm" else part
        if part and column.unit != "mm":
            numbers = np.array([*map(as_number, columns.table.head(column.name))])
            hundreds = part == "hour" and key != "hr"  # 0930, but no heart rate
            if not ((numbers < 0) | (numbers > _PARTS[part][1] * (100 if hundreds else 1))).any():
                found.setdefault(part, column)
    day = ["year", "month", "day"] if "month" in found else ["year", "doy"]
    day = day if {*day[:2]} <= found.keys() and "date" not in columns.given else []
    clock = ["hour", "minute", "second", "ms"]
    clock = clock[: next((at for at, part in enumerate(clock) if part not in found), None)]
    if "t" in columns.given or not (len(clock) > 1 or day or columns.candidates("date")):
        clock = []
    return {part: found[part] for part in day + clock if part in found}


def _read(
    table: Table, time: Column | None, date: Column | None, parts: dict[str, Column], warn: Warn
) -> Times | None:
    """Join the date and the time of day, unless the time says both."""
    used = [each for each in (time, date, *parts.values()) if each]
    if not used:
        return None
    for column in filter(None, (time, date)):
        if not (column.unit in (*SECONDS, "ticks") or not _NO_UNIT.sub("", column.unit)):
            warn(f"{table.path}: '{column.unit}' in the title '{column.name}' was passed over.")
    cells = _cells(table, time, date is not None) if time else _clock_of(table, parts)
    if time and cells and _are_numbers(cells):
        seconds, dated = _count(table, time, warn)
        days = [] if dated else table.texts(date.name) if date else _days_of(table, parts)
        if len(set(days)) < 2 or not (date or (np.diff(seconds) < 0).any()):
            return Times(seconds, dated, used)
        of_day = SECONDS.get(time.unit) == 3600 or re.search(r"of_day|sod", time.key)
        if not of_day or (seconds > DAY).any():
            raise InputError(
                f"{table.path}: is the time '{used[1].name}' or '{time.name}'? Pass --columns t= "
                "to use the dates alone, or --columns date= to use the numbers alone."
            )
        cells = _as_clocks(seconds)
    days = _dates(table, date, warn) if date else _days_of(table, parts)
    if days and cells:
        days = [day.removesuffix(" 00:00:00") for day in days]
        cells = [
            f"{day} {clock}" if is_clock(clock) else clock
            for day, clock in zip(days, cells, strict=True)
        ]
    seconds, dated = read_moments(table, cells or days, " ".join(each.name for each in used))
    return Times(seconds / 60 if time and time.unit == "mm:ss" else seconds, dated, used)


def _are_numbers(cells: list[str]) -> bool:
    sample = cells[:: len(cells) // 200 + 1]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in sample) > sum(map(bool, sample))


def _numbers(table: Table, column: Column) -> tuple[Array, float]:
    """Return a column's numbers, and their typical size."""
    numbers = table.parse(column.name)[0]
    numbers[np.abs(numbers) > 1e25] = np.nan
    finite = numbers[np.isfinite(numbers)]
    return numbers, float(np.median(np.abs(finite))) if len(finite) else 0.0


def _cells(table: Table, time: Column, beside_date: bool) -> list[str]:
    """Return a column of times, with those that only look like a count written as text."""
    cells = table.texts(time.name)
    if time.unit in SECONDS:
        return cells
    cells = spelled_out(cells)
    if not _are_numbers(cells):
        return cells
    numbers, head = _numbers(table, time)[0], table.head(time.name)
    padded = beside_date and all(len(cell) == 4 for cell in head) and min(head)[0] == "0"
    short = time.unit == "hhmm" or padded
    packed = np.where(numbers >= 0, numbers * (100 if short else 1), np.nan)
    hours, minutes, rest = packed // 1e4, packed // 100 % 100, packed % 100
    valid = (hours < 24) & (minutes < 60) & (rest < 60)
    seconds = np.where(valid, 3600 * hours + 60 * minutes + rest, np.nan)
    if np.sum(np.isfinite(numbers) & ~valid) > MAX_DAMAGED * valid.sum() or not valid.any():
        return cells
    said = short or "hhmm" in time.name or any(re.match(r"0\d{5}(\D|$)", cell) for cell in head)
    named = (beside_date or "utc" in time.name) and np.median(packed[valid]) >= 1e4
    if not (said or named or _skips_sixty_to_hundred(packed[valid], seconds[valid])):
        return cells
    return [new or old for new, old in zip(_as_clocks(seconds), cells, strict=True)]


def _skips_sixty_to_hundred(packed: Array, seconds: Array) -> bool:
    """Return whether numbers that could all be hhmmss are unlikely to be so by chance."""

    def regularity(times: Array) -> float:
        steps = np.diff(np.unique(times))
        return float(np.mean(np.abs(steps / np.median(steps) - 1) < 0.25))

    if len(np.unique(packed)) < 10:
        return False
    scattered = min(len(np.unique(packed // 100)), len(np.unique(packed % 100 // 1))) >= 15
    steadier = regularity(seconds) > max(0.8, regularity(packed))
    return steadier or bool(scattered and packed.min() >= 1e4)


def _as_clocks(seconds: Array) -> list[str]:
    return [
        f"{at // 3600:02.0f}:{at // 60 % 60:02.0f}:{at % 60:09.6f}" if 0 <= at <= DAY else ""
        for at in seconds.round(6).tolist()
    ]


def _count(table: Table, time: Column, warn: Warn) -> tuple[Array, bool]:
    """Return the seconds in a column of numbers, and whether they count from 1970."""
    numbers, typical = _numbers(table, time)
    for epoch in _JULIAN_EPOCHS if re.search(r"jd\b|julian", time.name) else ():
        if abs(typical - epoch) < _RECENT[1] / DAY:
            return ((numbers - epoch) * DAY).round(3), True
    if unit := SECONDS.get(time.unit) or SECONDS.get(time.key):
        return numbers * unit, typical * unit >= 3e8
    finite = numbers[np.isfinite(numbers)]
    if time.stem != "t" and (np.abs(finite - 45_000) < 15_000).all():
        # Numbers such as 45443.6042 may count a spreadsheet's days, or seconds.
        whole_seconds = (np.abs(finite * DAY - np.round(finite * DAY)) < 0.01).all()
        if time.stem.startswith("date") or (whole_seconds and (finite.round(6) != finite).any()):
            return ((numbers - _SPREADSHEET_EPOCH) * DAY).round(3), True  # its finest step
        warn(
            f"{table.path}: '{time.name}' was read as seconds. If it holds a spreadsheet's dates, "
            f"name it '{time.name} (days)'."
        )
    for rate, start in _CLOCKS:
        if _RECENT[0] < typical / rate - start < _RECENT[1]:
            return (numbers - start * rate) / rate, True
    # With no unit, only one choice puts a large number between 1973 and 5138.
    unit = 1e-3 ** int(np.searchsorted([1e11, 1e14, 1e17], typical))
    steps = np.diff(np.unique(finite))
    since_boot = len(steps) > max(30, len(finite) / 2) and np.median(steps) >= 100
    if typical < _RECENT[0] and ("tick" in time.name or (since_boot and time.stem != "t")):
        warn(
            f"{table.path}: '{time.name}' was read as seconds. If it counts something else, put "
            f"the unit in its title, as in '{time.stem} (ms)'."
        )
    return numbers * unit, typical * unit >= 3e8


def _dates(table: Table, date: Column, warn: Warn) -> list[str]:
    """Return a column of dates, with numbers written as text."""
    cells = spelled_out(table.texts(date.name))
    if not _are_numbers(cells):
        return cells
    numbers, typical = _numbers(table, date)
    if typical < 1e4:
        raise InputError(
            f"{table.path}: column '{date.name}' does not hold dates. Write them as "
            "2024-05-31, or pass --columns date= to do without."
        )
    if typical >= 1e6:
        seconds = _count(table, date, warn)[0] if typical >= 3e8 else numbers * np.nan
    elif all(re.fullmatch(r"\d{6}", cell) for cell in table.head(date.name)) or typical > 6e4:
        cells, order = from_six_digits(cells)
        warn(f"{table.path}: '{date.name}' was read as {order}. If wrong, write it as 2024-05-31.")
        return cells
    else:
        seconds = (numbers - _SPREADSHEET_EPOCH) * DAY
    known = np.abs(seconds) < 1e11
    moments = np.round(np.where(known, seconds, 0) * 1e3).astype("datetime64[ms]").astype(str)
    return [each.removesuffix("T00:00:00.000") for each in np.where(known, moments, cells).tolist()]


def _days_of(table: Table, parts: dict[str, Column]) -> list[str]:
    if "year" not in parts:
        return []
    names = [part for part in ("year", "month", "day", "doy") if part in parts]
    rows = list(zip(*(table.texts(parts[part].name) for part in names), strict=True))
    days = {
        row: _day([cell.removesuffix(".0") for cell in row], "doy" in parts) for row in set(rows)
    }
    return [days[row] for row in rows]


def _day(cells: list[str], of_year: bool) -> str:
    """Return a date from its year and its day in that, or from its year, month and any day."""
    year, *rest = cells
    year = ("19" if year > "68" else "20") + year if len(year) == 2 else year
    if of_year and re.fullmatch(r"[12]\d{3} \d{1,3}", f"{year} {rest[0]}", re.ASCII):
        return str(np.datetime64(f"{year}-01-01") + int(rest[0]) - 1)
    month = rest[0][:3] if rest[0].isalpha() else rest[0].zfill(2)
    return f"{year}-{month}-{(rest[1] if rest[1:] else '1').zfill(2)}" if all(cells) else ""


def _clock_of(table: Table, parts: dict[str, Column]) -> list[str]:
    sizes = {"hour": 3600, "minute": 60, "second": 1, "ms": 1e-3}
    seconds = [_numbers(table, parts[part])[0] * sizes[part] for part in sizes if part in parts]
    if len(seconds) == 1 and not _are_numbers(cells := table.texts(parts["hour"].name)):
        return cells
    if len(seconds) == 1 and (seconds[0] > DAY).any():
        return _cells(table, Column(parts["hour"].name, "", "hhmm", ""), beside_date=True)
    return _as_clocks(np.sum(seconds, axis=0)) if seconds else []
