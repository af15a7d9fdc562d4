"""Tables of numbers, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError, suggest
from field_estimation.formats.text import read_text
from field_estimation.geometry import Array

MAX_BYTES = 200_000_000
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nodata", "-", "--", "?"}
_NUMBER = re.compile(r"[-+\u2212]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
#: A spreadsheet's errors, such as #N/A and #DIV/0!, start as a comment does.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")
_UNIT = re.compile(r"[\[(].*[\])]|-?|[ckm]?m|s|ft|deg|°\w?")


@dataclass(frozen=True)
class Table:
    """Column `names` in lower case, and `rows` of text with the `lines` that they came from."""

    path: Path
    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str

    def numbers(self, name: str) -> Array:
        """Return a column, with NaN for each missing value."""
        if name not in self.names:
            raise InputError(f"{self.path}: no column '{name}'. {suggest(name, self.names)}")
        if self.names.count(name) > 1:
            raise InputError(f"{self.path}: two columns are named '{name}'. Rename one.")
        index = self.names.index(name)
        cells = [row[index] for row in self.rows]
        values = np.full(len(cells), np.nan)
        separator = "." if self._has_decimal_commas(cells) else ","
        for row, cell in enumerate(cells):
            if _NUMBER.fullmatch(cell) and separator not in cell:
                values[row] = float(cell.replace(",", ".").replace("\u2212", "-"))
            elif cell.lower() not in _MISSING:
                raise InputError(
                    f"{self.path}, line {self.lines[row]}: {cell[:40]!r} in column '{name}' is not "
                    "a plain number. Remove units and thousands separators, or leave it empty."
                )
        return values

    def has_numbers(self, name: str) -> bool:
        """Return whether a column holds a number anywhere, unlike one of remarks."""
        index = self.names.index(name)
        return any(_NUMBER.fullmatch(row[index]) for row in self.rows)

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        """Decide for a whole column, so that 1.234 beside 5,6 is refused, and not misread."""
        marked = [cell for cell in cells if "," in cell and _NUMBER.fullmatch(cell)]
        if any("." in cell and _NUMBER.fullmatch(cell) and _is_plain(cell) for cell in cells):
            return False
        # With semicolons between cells, a comma can only be the decimal mark.
        return any(self.delimiter == ";" or _is_plain(cell) for cell in marked)


def _is_plain(number: str) -> bool:
    """Return whether a number's point or comma cannot be a thousands separator."""
    return not _AMBIGUOUS.fullmatch(number)


def read_table(path: Path) -> Table:
    """Read a table with a header row. Titles, a row of units and blank rows are passed over."""
    text = read_text(path, MAX_BYTES)
    try:
        delimiter = max(";\t,| ", key=lambda mark: _fitness(text[:20_000], mark))
        found = [(line, row) for line, row in _split(text, delimiter) if any(row)]
    except csv.Error as error:
        raise InputError(f"{path}: not a table ({error}). Save it as CSV.") from error
    first = next((i for i, (_, row) in enumerate(found) if _is_data(row)), None)
    if first is None:
        raise InputError(f"{path}: no rows of numbers. Save it as CSV, with a header row.")
    if first == 0:
        raise InputError(f"{path}: no header row. Add one that names each column.")
    header = first - 1
    if header and all(_UNIT.fullmatch(cell) for cell in found[header][1]):
        header -= 1
    names = [name.lower().lstrip("# ") for name in found[header][1]]
    body = [(line, row) for line, row in found[first:] if not _COMMENT.match(row[0])]
    for line, row in body:
        if any(row[len(names) :]):
            raise InputError(
                f"{path}, line {line}: {len(row)} cells under {len(names)} column names. "
                "Use points as decimal marks, or semicolons between cells."
            )
    rows = [row + [""] * (len(names) - len(row)) for _, row in body]
    return Table(path, names, rows, [line for line, _ in body], delimiter)


def _split(text: str, delimiter: str) -> Iterable[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, [cell.strip() for cell in row]) for row in reader)


def _is_data(row: list[str]) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row) >= 2 and not _COMMENT.match(row[0])


def _fitness(text: str, delimiter: str) -> tuple[bool, int]:
    """Return whether a delimiter splits the header too, and how many rows of numbers it gives."""
    rows = [row for _, row in _split(text, delimiter) if any(row)]
    data = [index for index, row in enumerate(rows) if _is_data(row)]
    return bool(data) and len(rows[max(data[0] - 1, 0)]) > 1, len(data)


def write_table(path: Path, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file. Floats keep every digit."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(rows)
