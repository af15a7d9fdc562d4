"""Which column of a survey table is which, from the usual names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from field_estimation.errors import InputError, suggest
from field_estimation.formats.tables.table import Table
from field_estimation.geometry import Array

#: The usual names for each role that a column can have.
NAMES = {
    "x": ("x", "easting", "east", "eastings"),
    "y": ("y", "northing", "north", "northings"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "lng", "long"),
    "t": ("t", "time", "timestamp", "time_stamp", "stamp", "datetime", "date_time", "utc",
          "epoch", "elapsed", "seconds", "time_boot"),
    "date": ("date",),
    "robot": ("robot", "vehicle", "drone", "boat", "platform", "agent"),
}  # fmt: skip
METRES = {"km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048}
SECONDS = {
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "\u00b5s", "\u03bcs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
}
#: Columns that name a fixed sensor, whose position may be in another table.
SITES = ("station", "site", "sensor", "location", "name", "id")
_DEGREES = re.compile(r"deg.*|°.*|dd|lon.*|lng|lat.*")
_SUFFIXES = {*METRES, *SECONDS, "m", "deg", "degrees", "dd", "rad", "e7", "utc"}
_AFFIXES = re.compile(
    r"^((gps|gnss|utm|pos|position|point|local|decimal|coord|unix|elapsed|log|sample|x|y)_)+"
    r"|_(id|name|coord|coordinate|utm|wgs84)$"
)
_READINGS = ("value", "reading", "measurement")
_COUNTERS = re.compile(r"|unnamed.*|(.*_)?(id|row|index)|no|nr|fid|record|sample|step|seq")


@dataclass(frozen=True)
class Column:
    """A column's `name` in its table, and that without units and prefixes, its `stem`."""

    name: str
    stem: str
    unit: str

    @classmethod
    def of(cls, title: str) -> "Column":
        """Take apart a title such as `GPS.Lat`, `TimeUS`, `x_km` or `Depth [m]`."""
        bracket = re.search(r"[\[(]([^\[(]*)[\])]$", title)
        bare = title[: bracket.start()] if bracket else title
        bare = re.sub(r"(?i)^time(?=[mun]s$|stamp[mun]s$)(stamp)?", "time_", bare)
        words = re.findall(r"[^\W_]+|\.", bare.lower())
        unit = bracket[1].strip().lower() if bracket else ""
        if not unit and len(words) > 1 and words[-1] in _SUFFIXES:
            unit = words.pop()
        last = "_".join(words).strip("._").rpartition(".")[2].strip("_")
        return cls(title.lower(), _AFFIXES.sub("", last) or bare.strip().lower(), unit)

    @property
    def role(self) -> str | None:
        """The role that the name suggests."""
        role = next((role for role, names in NAMES.items() if self.stem in names), None)
        if self.stem == "t" and self.unit not in ("", "utc", *SECONDS):
            return None  # a temperature
        if role in ("x", "y") and _DEGREES.fullmatch(self.unit):
            return (
                "lat" if self.unit[:3] == "lat" or (role == "y" and self.unit[0] != "l") else "lon"
            )
        return role


class Columns:
    """A table's columns, with the user's choices: `given` by role ('' for none), and `value`."""

    def __init__(
        self, table: Table, given: Mapping[str, str] | None = None, value: str | None = None
    ) -> None:
        self.table = table
        self._value = value
        self._all = [Column.of(title) for title in table.titles]
        self._given = {role.strip().lower(): name for role, name in (given or {}).items()}
        for role in self._given:
            if role not in NAMES:
                raise InputError(f"--columns: '{role}' is not a role. {suggest(role, NAMES)}")

    def take(self, rows: Array) -> "Columns":
        """Return the same columns of only some rows, chosen by a mask."""
        return Columns(self.table.take(rows), self._given, self._value)

    def find(self, role: str) -> Column | None:
        """Return the column that has a role, if any. Ask, if several could."""
        if role in self._given:
            return self.named(self._given[role]) if self._given[role] else None
        chosen = {name.strip().lower() for name in [*self._given.values(), self._value or ""]}
        found = [
            column
            for column, cells in zip(self._all, self.table.columns, strict=True)
            if column.role == role and column.name not in chosen and cells.strip("\0")
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.table.path}: which column is {role}? Pass --columns {role}=NAME with one "
                f"of: {_listed(found)}."
            )
        return found[0] if found else None

    def position(self, geographic: bool = True) -> tuple[Column, Column, bool] | None:
        """Return x and y, or longitude and latitude and True. `geographic` prefers the latter."""
        pairs = [("x", "y"), ("lon", "lat")][:: -1 if geographic else 1]
        for pair in sorted(pairs, key=lambda pair: not any(map(self._given.get, pair))):
            first, second = map(self.find, pair)
            if first and second:
                return first, second, "lat" in pair
        return None

    def no_position(self) -> InputError:
        """Return the question to ask of a table with no position."""
        for column, cells in zip(self._all, self.table.columns, strict=True):
            if column.role in ("x", "y", "lat", "lon") and not cells.strip("\0"):
                return InputError(f"{self.table.path}: '{column.name}' is empty. Fill it in.")
        return InputError(
            f"{self.table.path}: which columns are the position? Pass --columns x=NAME,y=NAME or "
            f"lat=NAME,lon=NAME, from: {_listed(self._all)}. If another table says where each "
            "sensor is, map a folder that holds both."
        )

    def sites(self) -> list[str]:
        """Return the names of columns that could name a fixed sensor."""
        return [column.name for site in SITES for column in self._all if column.stem == site]

    def value(self) -> Column:
        """Return the readings: the user's choice, one called value, or the only column left."""
        if self._value:
            return self.named(self._value)
        taken = {self.named(name) for name in self._given.values() if name}
        left = [
            column
            for column in self._all
            if not (column in taken or column.role or column.stem in SITES)
            and not _COUNTERS.fullmatch(column.stem)
            and self.table.has_numbers(column.name)
        ]
        found = [column for column in left if column.stem in _READINGS] or left
        if len(found) == 1:
            return found[0]
        raise InputError(
            f"{self.table.path}: which column holds the readings? "
            + ("" if found else "None seems to. ")
            + f"Pass --value with one of: {_listed(found or self._all)}."
        )

    def named(self, name: str) -> Column:
        """Return a column by its title, with or without its unit and prefix."""
        name = name.strip().lower()
        found = [column for column in self._all if column.name == name][:1]
        found = found or [column for column in self._all if column.stem == name.replace(" ", "_")]
        if len(found) == 1:
            return found[0]
        cure = f"Choose from: {_listed(found)}." if found else suggest(name, self.table.names)
        raise InputError(f"{self.table.path}: no column '{name}'. {cure}")


def _listed(columns: list[Column]) -> str:
    return ", ".join(column.name[:60] for column in columns if column.name)
