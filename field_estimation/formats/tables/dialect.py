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
#: The start of a number, an angle, a date or a time.
DATUM = re.compile(r"[-+\u2212]?[.,]?\d|[NSEW] ?\d+(°|º|[., ]\d)")
_UNIT = re.compile(
    r"[\[(].*[\])]|-|[ckm]?m|[mun]?s|sec|min|ft|deg\w*|°\w?|%|utc"
    r"|met(er|re)s|feet|seconds|radians|semicircles|hh:?mm\S*|ddd?mm\S*|pp[mb]|dbm",
    re.IGNORECASE,
)
_NO_TABLES = {r'\{\s*"|\[\s*[{\[]': "JSON", r"<(\?xml|!DOCTYPE|html|kml)": "XML or a web page"}
_HEAD = 300_000  # characters in which the data must start
_ENOUGH = 50  # rows of data that show the dialect
Row = tuple[int, list[str]]


class EmptyTableError(InputError):
    """A file has no rows of numbers, as the log of a robot that never took a sample."""


@dataclass(frozen=True)
class Dialect:
    """The columns' `titles`, with their units, and the line after which the data start.

    A file with no header has `numbered` columns.
    """

    delimiter: str
    titles: list[str]
    line: int
    numeric: set[int]
    numbered: bool = False


def find_dialect(path: Path, text: str, numbered: bool = False) -> Dialect:
    """Return the dialect that gives a header and the most rows of data.

    With `numbered`, the file need have no header.
    """
    for start, kind in _NO_TABLES.items():
        if re.match(start, text[:200].lstrip()):
            raise InputError(f"{path}: this is {kind}, not a table. Export it as CSV.")
    heads = {mark: _head(path, text[:_HEAD], mark) for mark in ";\t,| "}
    counts = {mark: sum(is_data(row) for _, row in rows) for mark, rows in heads.items()}
    dialects = [dialect for mark, rows in heads.items() if (dialect := _dialect(mark, rows))]

    def rank(mark: str) -> tuple[bool, int]:
        # Spaces split titles and dates too, so they are the last resort.
        return mark != " " and counts[mark] > 0, counts[mark]

    mark = max(counts, key=rank)
    data = [(line, row) for line, row in heads[mark] if is_data(row)]
    width = max((len(row) for _, row in data), default=0)
    # The words of a comment above rows with no header are no header, though a date has a space.
    if mark != " " and any(cell.count(mark) > 2 for _, row in heads[" "][-1:] for cell in row):
        dialects = [each for each in dialects if each.delimiter != " "]
    if numbered:
        dialects = [
            each for each in dialects if each.delimiter != mark or len(each.titles) >= width
        ]
    dialects = dialects or [
        each
        for other, rows in heads.items()
        if other != " " and not numbered and (each := _dialect(other, rows, least=1))
        if {len(row) for line, row in rows if line > each.line} == {len(each.titles)} != {1}
    ]
    if dialects:
        return max(dialects, key=lambda each: (each.delimiter != " ", counts[each.delimiter]))
    if data and numbered:
        titles = [f"column {number + 1}" for number in range(width)]
        return Dialect(mark, titles, data[0][0] - 1, {0}, numbered=True)
    if data:
        cells = ", ".join(f"{at}: {cell[:24]}" for at, cell in enumerate(data[0][1][:20], 1))
        raise InputError(
            f"{path}: no header row. Add one that names each column, or for `map` give the "
            "columns by number, as in --columns lat=2,lon=3,t=1 --value 4. Line "
            f"{data[0][0]} has {cells}."
        )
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


def is_data(row: list[str], least: int = 2) -> bool:
    """Return whether a row has enough numbers or dates, and is not commented out."""
    return sum(bool(DATUM.match(cell)) for cell in row) >= least and not row[0].startswith("# ")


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


def _dialect(delimiter: str, rows: list[Row], least: int = 2) -> Dialect | None:
    """Take as the header the row with the most different words above columns of numbers."""
    data = [index for index, (_, row) in enumerate(rows) if is_data(row, least)]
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
    if header is None or rank(header)[0] < least:
        return None
    (line, titles), (next_line, below) = rows[header : header + 2]
    titles = [titles[0].lstrip("#% "), *titles[1:]]
    if titles[1:2] == ["MM"] and "mm" in titles:  # month and minute, in the weather buoys' files
        titles[1] = "month"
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
