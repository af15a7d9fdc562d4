"""Writing the run folder."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

from field_estimation.errors import FieldEstimationError, InputError, RunError
from field_estimation.formats.prior import PRIOR
from field_estimation.formats.rasters.raster import SAMPLE_TERRAIN
from field_estimation.formats.strict_json import strict_json
from field_estimation.formats.yaml_text import as_yaml
from field_estimation.mission.mission import Mission

if TYPE_CHECKING:
    from field_estimation.results.record import Record
    from field_estimation.results.result import Result
    from field_estimation.survey.survey_map import SurveyMap
    from field_estimation.survey.targets import Targets

#: What the copy of a field's file is called, by its suffix. Any other is a table.
_FIELD_FILES = {".csv": "field.csv", ".tif": "field.tif", ".tiff": "field.tif", ".asc": "field.asc"}
#: What a run writes, besides its mission.
RESULTS = (
    *("samples.csv", "tracks.csv", "map.csv", "summary.json", "map.png", "report.html"),
    *("map.tif", "samples.geojson", "readings.csv", "level.geojson", "rejected.csv"),
)


def claim_folder(mission: Mission, out: str | Path | None, overwrite: bool = False) -> Path:
    """Make the run folder, by default a new one under runs/, and write the mission into it.

    This comes before the run, so that a folder that cannot be written costs no mission.
    """
    if out and (source := mission.prior.source):
        target, source = Path(out).expanduser().resolve(), source.resolve()
        if source == target or (source.parent == target and source.name in RESULTS):
            raise InputError(
                f"The run would write over its prior, {source}. Choose another folder."
            )
    inputs = ("mission.yaml", PRIOR, *_FIELD_FILES.values())
    folder = empty_folder(mission.name, out, overwrite, RESULTS, inputs)
    with writing_to(folder, InputError):
        _write_mission(mission, folder)
    return folder


def empty_folder(
    name: str,
    out: str | Path | None,
    overwrite: bool,
    results: Sequence[str],
    inputs: Sequence[str] = (),
) -> Path:
    """Return a folder with no file that matches `results`: `out`, or a new one after `name`.

    A file among `inputs` also counts as a result in the way, but is left for the caller to read.
    """
    with writing_to(out or "runs", InputError):
        folder = Path(out).expanduser() if out else _new_folder(name)
        folder.mkdir(parents=True, exist_ok=True)
        old = [path for pattern in results for path in sorted(folder.glob(pattern))]
        taken = old + [folder / each for each in inputs if (folder / each).exists()]
        if taken and not overwrite:
            raise InputError(
                f"{folder} already holds {taken[0].name}. Choose another folder, or ask to "
                "overwrite (--overwrite, or overwrite:=true with ros2 launch)."
            )
        for path in old:
            path.unlink()
        TemporaryFile(dir=folder).close()
    return folder.resolve()


@contextmanager
def writing_to(folder: str | Path, kind: type[FieldEstimationError] = RunError) -> Iterator[None]:
    """Turn a failure to write into an error of the given kind."""
    try:
        yield
    except OSError as error:
        raise kind(
            f"Cannot write to {folder}: {error.strerror}. Make room, or choose another folder."
        ) from error


def _new_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now().astimezone():%Y%m%d-%H%M%S}"
    Path("runs").mkdir(exist_ok=True)
    for number in count(1):
        folder = Path("runs", stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def _write_mission(mission: Mission, folder: Path) -> None:
    """Write the mission with copies of its files, so that the folder is enough by itself."""
    document = dict(mission.document)
    if "prior" in document:
        shutil.copyfile(document["prior"]["file"], folder / PRIOR)
        document["prior"] = {"file": PRIOR}
    source = document.get("field", {}).get("file", SAMPLE_TERRAIN)
    if source != SAMPLE_TERRAIN:
        name = _FIELD_FILES.get(Path(source).suffix.lower(), _FIELD_FILES[".csv"])
        if Path(source) != (folder / name).resolve():
            shutil.copyfile(source, folder / name)
        document["field"] = {**document["field"], "file": name}
    (folder / "mission.yaml").write_text(as_yaml(document), encoding="utf-8")


def save_readings(record: "Record", folder: Path) -> str:
    """Write what a run read before its first sample, if anything, and return a sentence on it."""
    from field_estimation.export import tables
    from field_estimation.results.fleet_view import map_data_of

    if not record.readings:
        return ""
    with writing_to(folder):
        tables.write_readings(map_data_of(record), folder)
    return f"The readings so far are in {folder}, and `field-estimation map` takes that folder."


def write_results(
    result: "Result | SurveyMap", folder: Path, targets: "Targets | None" = None
) -> None:
    """Write all but the mission. map.csv is at the `targets`, or else on the map's grid."""
    # These are slow to import, and most users of this module only claim a folder.
    from field_estimation.export import tables
    from field_estimation.export.answer import write_answer
    from field_estimation.report.figures import save_figure
    from field_estimation.report.run import files as of_run
    from field_estimation.report.survey import files as of_survey
    from field_estimation.results.result import Result

    report: Any = of_run if isinstance(result, Result) else of_survey
    with writing_to(folder):
        map_data = result.map_data
        tables.write_readings(map_data, folder)  # first, as all the rest can be made from them
        tables.write_samples(map_data, folder)
        tables.write_rejected(map_data, folder)
        final = result.final
        tables.write_map(result, targets, folder)
        (folder / "summary.json").write_text(strict_json(result.summary, indent=2) + "\n")
        tables.write_exports(map_data, final, folder)
        write_answer(result.answer, map_data, folder)
        save_figure(report.map_figure(result), folder / "map.png")
        report.write_report(result, folder / "report.html")
