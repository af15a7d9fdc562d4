"""Which column of a survey table is which, from the usual names."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from field_estimation.errors import InputError, suggest
from field_estimation.formats.tables.dialect import DATUM
from field_estimation.formats.tables.table import Table
from field_estimation.formats.tables.titles import NAMES, SIXTIETHS, Column
from field_estimation.geometry import Array

#: Columns that name a fixed sensor, whose position may be in another table.
SITES = ("station", "site", "sensor", "location", "name", "id")
_SITE = re.compile(
    r"(.*_)?(station|stn|site|sensor|location|well|logger|device|node|monitor|buoy)"
    r"(_?(code|id|no|nr|num|number|name|key|ref))?|code"
)
_READINGS = ("value", "reading", "measurement")
_COUNTERS = re.compile(r"|unnamed.*|(.*_)?(id|row|index)|no|nr|fid|record|sample|step|seq")
_DATE = re.compile(r"\d[-/. ]\w+[-/. ]\d|\d:\d\d|\d{8}[_T ]\d{4}")
_PAIR = re.compile(r"\d\.\d+[,; ] ?-?\d+\.\d")


class Columns:
    """A table's columns, with the user's choices: `given` by role ('' for none), and `value`."""

    def __init__(
        self, table: Table, given: Mapping[str, str] | None = None, value: str | None = None
    ) -> None:
        self.table = table
        self.all = [Column.of(title) for title in table.titles]
        self.given = {role.strip().lower(): name for role, name in (given or {}).items()}
        named = self.given.pop("value", None)
        self.chosen_value = value or named
        for role in self.given:
            if role not in NAMES:
                raise InputError(f"--columns: '{role}' is not a role. {suggest(role, NAMES)}")

    def take(self, rows: Array) -> "Columns":
        """Return the same columns of only some rows, chosen by a mask."""
        return Columns(self.table.take(rows), self.given, self.chosen_value)

    def free(self) -> list[Column]:
        """Return the columns that have cells, and that the user has given no role."""
        names = [*self.given.values(), self.chosen_value or ""]
        chosen = {each for name in names if name for each in self.matching(name)}
        return [
            column
            for column, cells in zip(self.all, self.table.columns, strict=True)
            if column not in chosen and cells.strip("\0")
        ]

    def candidates(self, role: str) -> list[Column]:
        """Return the user's choice for a role, else those with a usual name, else with another."""
        if role in self.given:
            return [self.named(self.given[role])] if self.given[role] else []
        free = self.free()
        return [column for column in free if column.role == role] or [
            column for column in free if self._fits(column, role)
        ]

    def _fits(self, column: Column, role: str) -> bool:
        """Return whether a column has another name of a role, and cells that bear it out."""
        unnamed = role == "t" and self.table.numbered
        if not (column.may_be(role) or unnamed) or self.table.names.count(column.name) > 1:
            return False
        if role not in ("t", "date"):
            return True
        cells = self.table.head(column.name)
        if 2 * sum(bool(_DATE.search(cell)) for cell in cells) > len(cells):
            return True
        if role == "date" or unnamed:
            return False
        # A travel time or a soil temperature Ts does not run forwards.
        numbers = self.table.parse(column.name)[0]
        numbers = numbers[np.isfinite(numbers)]
        back, on = np.sum(numbers[1:] < numbers[:-1]), np.sum(numbers[1:] > numbers[:-1])
        return bool(on > 10 * (back + 1) or (on and np.median(numbers) > 3e8))

    def find(self, role: str) -> Column | None:
        """Return the column that has a role, if any. Ask, if several could."""
        found = self.candidates(role)
        if role in ("lat", "lon") and len(found) > 1:
            found = [column for column in found if column.unit not in SIXTIETHS] or found
        if len(found) > 1:
            raise self.which(role, found)
        return found[0] if found else None

    def which(self, role: str, found: Sequence[Column]) -> InputError:
        """Return the question to ask when several columns could have a role."""
        return InputError(
            f"{self.table.path}: which column is {role}? Pass --columns {role}=NAME with one "
            f"of: {_listed(found)}."
        )

    def position(self, geographic: bool = True) -> tuple[Column, Column, bool] | None:
        """Return x and y, or longitude and latitude and True. `geographic` prefers the latter."""

        def rank(pair: tuple[str, str]) -> tuple[bool, bool]:
            usual = set(pair) <= {column.role for column in self.free()}
            return not any(map(self.given.get, pair)), not usual

        for pair in sorted([("x", "y"), ("lon", "lat")][:: -1 if geographic else 1], key=rank):
            first, second = map(self.find, pair)
            if first and second:
                return first, second, "lat" in pair
        return None

    def no_position(self) -> InputError:
        """Return the question to ask of a table with no position."""
        path = self.table.path
        for column, cells in zip(self.all, self.table.columns, strict=True):
            if column.role in ("x", "y", "lat", "lon") and not cells.strip("\0"):
                return InputError(f"{path}: '{column.name}' is empty. Fill it in.")
            if _PAIR.search(cells[:100]):
                return InputError(
                    f"{path}: '{column.name}' seems to hold both coordinates. Split it into two "
                    "columns, named lat and lon, or x and y."
                )
        return InputError(
            f"{path}: which columns are the position? Pass --columns x=NAME,y=NAME or "
            f"lat=NAME,lon=NAME, from: {_listed(self.all)}. If another table says where each "
            "sensor is, map a folder that holds both."
        )

    def sites(self) -> list[Column]:
        """Return the columns that could name a fixed sensor, the likeliest first."""
        usual = [column for site in SITES for column in self.all if column.stem == site]
        return usual + [
            each for each in self.all if _SITE.fullmatch(each.key) and each not in usual
        ]

    def value(self, qualifiers: Sequence[Column] = ()) -> Column:
        """Return the readings: the user's choice, one called value, or the only column left.

        The `qualifiers`, such as a count of satellites, are the readings only if nothing else is.
        """
        if self.chosen_value:
            return self.named(self.chosen_value)
        taken = {self.named(name) for name in self.given.values() if name}
        taken |= set((self.position() or ())[:2])
        unused = [
            column
            for column in self.all
            if not (column in taken or column.role or column.stem in SITES)
            and not _COUNTERS.fullmatch(column.stem)
        ]
        others = [*qualifiers, *self.candidates("t"), *self.sites()]
        numeric = [column for column in unused if self.table.has_numbers(column.name)]
        # Reading a column that is empty, or has units in its cells, will say so.
        damaged = [
            column
            for column in unused
            if column not in others and all(map(DATUM.match, self.table.head(column.name)))
        ]
        left = [column for column in numeric if column not in others] or damaged or numeric
        found = [column for column in left if column.stem in _READINGS] or left
        if len(found) == 1:
            return found[0]
        raise InputError(
            f"{self.table.path}: which column holds the readings? "
            + ("" if found else "None seems to. ")
            + f"Pass --value with one of: {_listed(found or self.all)}."
        )

    def matching(self, name: str) -> list[Column]:
        """Return the columns of a title, with or without its unit and prefix, or of a number."""
        name = name.strip().lower()
        found = [column for column in self.all if column.name == name][:1]
        found = found or [column for column in self.all if column.stem == name.replace(" ", "_")]
        found = found or [column for column in self.all if column.key == name.replace(" ", "_")]
        return found or [column for at, column in enumerate(self.all, 1) if str(at) == name]

    def named(self, name: str) -> Column:
        """Return the one column that a user means."""
        found, name = self.matching(name), name.strip().lower()
        if len(found) == 1:
            return found[0]
        cure = f"Choose from: {_listed(found)}." if found else suggest(name, self.table.names)
        if name.isdigit():
            cure = f"The columns count from 1 to {len(self.all)}."
        raise InputError(f"{self.table.path}: no column '{name}'. {cure}")


def _listed(columns: Sequence[Column]) -> str:
    return ", ".join(column.name[:60] for column in columns if column.name)
