"""Tables of numbers, as people and spreadsheets save them."""

import csv
import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, islice
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError, suggest
from field_estimation.formats.tables.dialect import (
    COMMENT,
    MISSING,
    Dialect,
    Row,
    find_dialect,
    is_data,
    split,
)
from field_estimation.formats.text import read_and_decode
from field_estimation.geometry import Array

MAX_BYTES = 200_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 50_000_000
#: Damage to more than this share of the rows has a cause, and skipping them would bias a map.
MAX_DAMAGED = 0.01
_TOTALS = {"total", "totals", "sum", "mean", "average"}
_BATCH = 500  # rows
_NUMBER = re.compile(r"[-+\u2212]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
#: A number whose point or comma could be a thousands separator.
_AMBIGUOUS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")
#: What a spreadsheet would run or our reader pass over, and the same with apostrophes in front.
_ACTIVE = re.compile(r"'*\s*[-+=@#]")


@dataclass(frozen=True)
class Table:
    """Column `titles` as written, the `lines` of its rows, and those of rows with too many cells.

    Each of `columns` is one string of cells with NUL between, which takes no more memory than the
    file does. A string for each cell would take ten times as much. The columns are `numbered` if
    the file has no header.
    """

    path: Path
    titles: list[str]
    columns: list[str]
    lines: Sequence[int]
    overfull: Sequence[int]
    delimiter: str
    guessed_encoding: bool
    numbered: bool = False

    @cached_property
    def names(self) -> list[str]:
        """The titles in lower case, by which columns are asked for."""
        return [title.lower() for title in self.titles]

    def texts(self, name: str) -> list[str]:
        """Return a column's cells."""
        column = self._column(name)
        return list(map(_unescape, column.split("\0"))) if "'" in column else column.split("\0")

    def head(self, name: str) -> list[str]:
        """Return a column's first few cells that are not missing, to see what kind it is."""
        cells = self.columns[self.names.index(name)].lstrip("\0")[:4000].split("\0")
        return [cell for cell in cells[:-1] or cells if cell.lower() not in MISSING][:100]

    def numbers(self, name: str) -> Array:
        """Return a column, with NaN for each missing or infinite value. Refuse any other text."""
        values, unread = self.parse(name)
        if unread.any():
            raise self.not_a_number(name, int(unread.argmax()))
        return np.where(np.isinf(values), np.nan, values)

    def parse(self, name: str) -> tuple[Array, Array]:
        """Return a column's numbers or NaN, and which cells are neither a number nor missing."""
        column = self._column(name)
        if "," in column and self._has_decimal_commas(column.split("\0")):
            column = column.replace(".", "!").replace(",", ".")
        # Python would read 1_2 as twelve.
        cells = column.replace("\u2212", "-").replace("_", "!").split("\0")
        values = np.fromiter(map(_float, cells), float, len(cells))
        unread = np.isnan(values)
        unread[unread] = [cells[row].lower() not in MISSING for row in np.flatnonzero(unread)]
        return values, unread

    def not_a_number(self, name: str, row: int) -> InputError:
        """Return the error for a cell that cannot be read."""
        return InputError(
            f"{self.path}, line {self.lines[row]}: {self.texts(name)[row][:40]!r} in column "
            f"'{name}' is not a plain number. Remove units and thousands separators, or leave it "
            "empty."
        )

    def has_numbers(self, name: str) -> bool:
        """Return whether a column holds a number anywhere, unlike one of remarks."""
        return any(map(_NUMBER.fullmatch, self.columns[self.names.index(name)].split("\0")))

    def totals(self) -> Array:
        """Return which rows are a spreadsheet's totals, among the last few."""
        totals = np.zeros(len(self.lines), dtype=bool)
        last = self.columns[0].rsplit("\0", 5)[-5:]
        totals[-len(last) :] = [cell.lower().rstrip(":") in _TOTALS for cell in last]
        return totals

    def listed(self, name: str) -> str:
        """Return a column's first few different cells, for a message."""
        cells = [cell[:40] or "''" for cell in dict.fromkeys(self.texts(name))]
        return ", ".join(cells[:12]) + (f" and {len(cells) - 12:,} more" if len(cells) > 12 else "")

    def take(self, rows: Array) -> "Table":
        """Return the table with only the rows of a mask, of which there must be one."""
        mask = rows.tolist()
        columns = ["\0".join(compress(column.split("\0"), mask)) for column in self.columns]
        return replace(self, columns=columns, lines=array("l", compress(self.lines, mask)))

    def _column(self, name: str) -> str:
        if name not in self.names:
            raise InputError(f"{self.path}: no column '{name}'. {suggest(name, self.names)}")
        if self.names.count(name) > 1:
            raise InputError(f"{self.path}: two columns are named '{name}'. Rename one.")
        return self.columns[self.names.index(name)]

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        """Decide for a whole column, so that 1.234 beside 5,6 is refused, and not misread."""
        pointed = (cell for cell in cells if "." in cell and _NUMBER.fullmatch(cell))
        if not all(map(_AMBIGUOUS.fullmatch, pointed)):
            return False
        marked = (cell for cell in cells if "," in cell and _NUMBER.fullmatch(cell))
        # With semicolons between cells, a comma can only be the decimal mark.
        return any(self.delimiter == ";" or not _AMBIGUOUS.fullmatch(cell) for cell in marked)


def as_number(text: str) -> float:
    """Return the number that a user typed, or NaN."""
    return _float(text.replace(",", ".").replace("_", "!"))


def _float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def read_table(path: Path, damaged: float = 0.0, numbered: bool = False) -> Table:
    """Read a table with a header row. Titles, comments and blank rows are passed over.

    Rows with more cells than the header are refused, unless at most the share `damaged` of all.
    With `numbered`, a file with no header is read too.
    """
    text, guessed = read_and_decode(path, MAX_BYTES)
    dialect = find_dialect(path, text, numbered)
    if dialect.numbered:  # an NMEA sentence ends in a checksum
        text = re.sub(r"(?m)\*[0-9A-Fa-f]{2}$", "", text)
    width, height = len(dialect.titles), text.count("\n")
    if height > MAX_ROWS or width > MAX_COLUMNS or width * height > MAX_CELLS:
        raise InputError(
            f"{path}: {height:,} lines of {width:,} columns is past the limit of {MAX_ROWS:,} "
            f"lines, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. Keep only what you need."
        )
    lines, overfull = array("l"), array("l")
    body = _body(split(path, text, dialect.delimiter), dialect, lines, overfull)
    batches = []
    while batch := list(islice(body, _BATCH)):
        batches.append(["\0".join(cells) for cells in zip(*batch, strict=True)])
    if len(overfull) > damaged * len(lines):
        cells = next(row for at, row in split(path, text, dialect.delimiter) if at == overfull[0])
        raise InputError(
            f"{path}, line {overfull[0]}: {len(cells)} cells under {width} column names. "
            "Use points as decimal marks, or semicolons between cells."
        )
    if not lines:
        raise InputError(f"{path}: every row is commented out. Remove the # signs.")
    columns = ["\0".join(pieces) for pieces in zip(*batches, strict=True)]
    for column in columns:
        _check_quotes(path, column, dialect, lines)
    titles = [_unescape(title) for title in dialect.titles]
    return Table(
        path, titles, columns, lines, overfull, dialect.delimiter, guessed, dialect.numbered
    )


def _body(
    rows: Iterable[Row], dialect: Dialect, lines: "array[int]", overfull: "array[int]"
) -> Iterator[list[str]]:
    """Yield the rows under the header, all of its width, and note their lines."""
    width = len(dialect.titles)
    for line, row in rows:
        if line <= dialect.line or (row[0][:1] == "#" and _is_comment(row[0], dialect)):
            continue
        if len(row) > width and any(row[width:]):
            overfull.append(line)
        else:
            lines.append(line)
            yield row if len(row) == width else (row + [""] * width)[:width]


def _check_quotes(path: Path, column: str, dialect: Dialect, lines: Sequence[int]) -> None:
    """Refuse a cell that has swallowed the rows below it, as one with an open quote does."""
    for row, cell in enumerate(column.split("\0") if "\n" in column else ()):
        below = [line.split(dialect.delimiter) for line in cell.split("\n")[1:]]
        if any(len(cells) >= len(dialect.titles) and is_data(cells) for cells in below):
            raise InputError(
                f"{path}, near line {lines[row] - len(below)}: a quote is opened and not closed. "
                "Remove it."
            )


def _is_comment(first: str, dialect: Dialect) -> bool:
    """Tell a comment from a label such as #12, in a first column that is not one of numbers."""
    return bool(COMMENT.match(first)) and (0 in dialect.numeric or not first[1:].isdigit())


def write_table(path: Path, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file. Floats keep every digit, and text stays text in a spreadsheet."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(escape, names))
        writer.writerows(map(escape, row) for row in rows)


def write_columns(path: Path, columns: Mapping[str, Array | Sequence[object]]) -> None:
    """Write as `write_table` does, but fast and in little memory. An array holds only numbers."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(escape, columns))
        for start in range(0, max(map(len, columns.values())), _BATCH):
            parts = (column[start : start + _BATCH] for column in columns.values())
            cells = (p.tolist() if isinstance(p, np.ndarray) else map(escape, p) for p in parts)
            writer.writerows(zip(*cells, strict=True))


def escape(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if isinstance(cell, str) and _ACTIVE.match(cell) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def _unescape(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _ACTIVE.match(cell) else cell
