"""Finding a table's delimiter and header, among titles, units and comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from field_estimation.errors import InputError

MAX_LINE = 1_000_000  # characters
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nodata", "-", "--", "?", "."}
#: A spreadsheet's errors, such as #N/A and #DIV/0!, start as a comment does.
COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")
#: The start of a number, a date or a time.
DATUM = re.compile(r"[-+\u2212]?[.,]?\d")
_UNIT = re.compile(r"[\[(].*[\])]|-|[ckm]?m|[mun]?s|sec|min|ft|deg\w*|°\w?|%|utc", re.IGNORECASE)
_HEAD = 300_000  # characters in which the data must start
_ENOUGH = 50  # rows of data that show the dialect
Row = tuple[int, list[str]]


class EmptyTableError(InputError):
    """A file has no rows of numbers, as the log of a robot that never took a sample."""


@dataclass(frozen=True)
class Dialect:
    """The columns' `titles`, with their units, and the line after which the data start."""

    delimiter: str
    titles: list[str]
    line: int
    numeric: set[int]


def find_dialect(path: Path, text: str) -> Dialect:
    """Return the dialect that gives a header and the most rows of data."""
    heads = {mark: _head(path, text[:_HEAD], mark) for mark in ";\t,| "}
    counts = {mark: sum(is_data(row) for _, row in rows) for mark, rows in heads.items()}
    dialects = [dialect for mark, rows in heads.items() if (dialect := _dialect(mark, rows))]
    if dialects:
        # Spaces split titles and dates too, so they are the last resort.
        return max(dialects, key=lambda each: (each.delimiter != " ", counts[each.delimiter]))
    if any(counts.values()):
        raise InputError(f"{path}: no header row. Add one that names each column.")
    raise EmptyTableError(f"{path}: no rows of numbers. Save it as CSV, with a header row.")


def split(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    """Yield each row that is not blank, with the number of its last line."""
    reader = csv.reader(_lines(path, text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: not a table ({error}). Close any open quote above, "
            "and save it as CSV."
        ) from error


def is_data(row: list[str]) -> bool:
    """Return whether a row has two numbers or dates, and is not commented out."""
    return sum(bool(DATUM.match(cell)) for cell in row) >= 2 and not row[0].startswith("# ")


def _lines(path: Path, text: str) -> Iterator[str]:
    # StringIO would copy the text, at four bytes a character.
    for line in re.finditer(r".*\n|.+", text):
        if line.end() - line.start() > MAX_LINE:
            raise InputError(f"{path}: a line has over {MAX_LINE:,} characters. Save it as CSV.")
        yield line[0]


def _head(path: Path, text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    count = 0
    if delimiter in text:
        for line, row in split(path, text, delimiter):
            rows.append((line, row[1:] if delimiter == " " and row[0] in "#%" else row))
            count += len(row) > 1 and is_data(row)
            if count == _ENOUGH:
                break
    return [(line, row) for line, row in rows if row]


def _dialect(delimiter: str, rows: list[Row]) -> Dialect | None:
    """Take as the header the row with the most different words above columns of numbers."""
    data = [index for index, (_, row) in enumerate(rows) if is_data(row)]
    if not data:
        return None
    counts = Counter(i for at in data for i, cell in enumerate(rows[at][1]) if DATUM.match(cell))
    numeric = {column for column, count in counts.items() if 2 * count >= len(data)}

    def rank(index: int) -> tuple[int, bool, bool, int]:
        row = rows[index][1]
        cells = {cell.lower() for column, cell in enumerate(row) if column in numeric} - MISSING
        words = 0 if _is_units(row) else sum(not DATUM.match(cell) for cell in cells)
        return words, index <= data[0], not COMMENT.match(row[0]), -abs(index - data[0])

    header = max(range(data[-1]), key=rank, default=None)
    if header is None or rank(header)[0] < 2:
        return None
    (line, titles), (next_line, below) = rows[header : header + 2]
    titles = [titles[0].lstrip("#% "), *titles[1:]]
    if _is_units(below):
        line = next_line
        for column, unit in enumerate(below[: len(titles)]):
            if unit.strip("-[]() "):
                titles[column] += f" ({unit.strip('[]()')})"
    return Dialect(delimiter, titles, line, numeric)


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in cells)
    return 2 * units >= len(cells) and not any(DATUM.match(cell) for cell in cells)
