"""Finding and opening the tables of a survey."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import EmptyTableError
from field_estimation.formats.tables.gpx import read_gpx
from field_estimation.formats.tables.stations import Stations, link
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.formats.tables.table import MAX_BYTES, MAX_DAMAGED, MAX_ROWS, read_table

MAX_FILES = 1000
#: Of a folder, only the first of these kinds that it has is read. The rest may be copies or notes.
_KINDS = ((".csv", ".tsv", ".txt"), (".gpx",), (".dat", ".log"))
SUFFIXES = sum(_KINDS, ())
Warn = Callable[[str], None]


def table_of_run(folder: Path) -> Path:
    """Return the table that a run folder's map is made from: its readings, if it has any."""
    with suppress(OSError), (folder / READINGS).open("rb") as file:
        if file.readline() and file.read(1):
            return folder / READINGS
    return folder / "samples.csv"


def list_files(paths: list[Path], source: str) -> list[Path]:
    """Return the files among `paths`, and the tables in the folders among them."""
    files: dict[Path, Path] = {}
    size = 0
    for path in paths:
        found = [path]
        with suppress(OSError, ValueError):  # reading the file will say what is wrong with it
            found = tables_in(path) if path.is_dir() else found
            size += sum(each.stat().st_size for each in found)
        files |= {each.absolute(): each for each in found}
    if not files:
        raise InputError(f"{source}: no {', '.join(SUFFIXES)} file there. Check the path.")
    if len(files) > MAX_FILES or size > MAX_BYTES:
        raise InputError(
            f"{source}: over {MAX_FILES:,} files or {MAX_BYTES / 1e6:g} MB. Map a part."
        )
    return list(files.values())


def tables_in(folder: Path) -> list[Path]:
    """Return the tables that a folder stands for."""
    if (folder / "samples.csv").is_file() and (folder / "map.csv").is_file():
        return [table_of_run(folder)]  # a run folder, whose other tables are results
    runs = sorted({path.parent for path in folder.glob("????????-*/*.csv")})
    if runs and not any(folder.glob("*.csv")):  # a robot's log folder has one for each run
        if len(runs) > 1:
            raise InputError(f"{folder} holds {len(runs)} runs. Name one, such as {runs[-1]}.")
        folder = runs[0]
    files = [
        path for path in sorted(folder.iterdir()) if path.name[0] not in ".~" and path.is_file()
    ]
    found = ([path for path in files if path.suffix.lower() in kind] for kind in _KINDS)
    return next(filter(None, found), [])


def read_tables(
    files: list[Path], value: str | None, columns: Mapping[str, str] | None, source: str, warn: Warn
) -> list[Columns]:
    """Return each file that has rows. One needs no header if the user's `columns` are numbers."""
    numbered = any(name.strip().isdigit() for name in (columns or {}).values())
    tables, rows = list[Columns](), 0
    for path in files:
        try:
            if path.suffix.lower() in (".gpx", ".xml"):
                table = read_gpx(path, value, warn)
            else:
                table = read_table(path, MAX_DAMAGED, numbered)
        except EmptyTableError:
            if path == files[-1] and not tables:
                raise
            warn(f"{path} has no rows of numbers, and was passed over.")
            continue
        tables.append(Columns(table, columns, value))
        rows += len(table.lines)
        if rows > MAX_ROWS:
            raise InputError(f"{source}: past the limit of {MAX_ROWS:,} rows in all. Map a part.")
    return tables


def pair_up(tables: list[Columns], warn: Warn) -> list[tuple[Columns, Stations | None]]:
    """Return the tables of readings, each with the stations that place its sensors, if it must."""
    placed = [each for each in tables if _is_placed(each)]
    linked: dict[Columns, tuple[Columns, Stations]] = {}
    for readings in (each for each in tables if each not in placed):
        lists = placed or _beside(readings)
        found = [pair for each in lists if (pair := link(readings, each, warn))]
        if len(found) > 1 or (placed and not found):
            names = ", ".join(each.table.path.name for each in lists[:5])
            raise InputError(
                f"{readings.table.path} has no positions, and its stations are in "
                f"{'more than one' if found else 'none'} of the tables that have: {names}. List "
                "each station once, by the name that the readings use, or take this file out."
            )
        if not found:
            readings.position()  # a column that the user named may be missing
            raise readings.no_position()
        linked[readings] = found[0]
        if not placed:
            warn(f"The positions were taken from {found[0][1].places.table.path}.")
    lists = [stations.places for _, stations in linked.values()]
    return [linked.get(each, (each, None)) for each in tables if each not in lists]


def _is_placed(table: Columns) -> bool:
    """Return whether a table has positions. Those that the user named may be the stations'."""
    named = [table.given.get(role) for role in ("x", "y", "lat", "lon")]
    return all(map(table.matching, filter(None, named))) and bool(table.position())


def _beside(readings: Columns) -> list[Columns]:
    """Return the tables of positions in the same folder that are named as a list of stations."""
    found = []
    words = [column.key.partition("_")[0] + "s" for column in readings.sites()]
    with suppress(OSError, InputError):
        for path in tables_in(readings.table.path.parent):
            if any(word in path.stem.lower() for word in words or ("stations", "sites", "sensors")):
                found.append(Columns(read_table(path), readings.given))
    return [each for each in found if _is_placed(each)]
