"""What `map` is given: a table, a folder of them, a run folder, or a bag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.files import SUFFIXES, table_of_run
from field_estimation.formats.tables.survey import read_survey
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.geometry.geography import Projection
from field_estimation.mission.document import read_document
from field_estimation.mission.schema import mission_schema, validate
from field_estimation.mission.site import build_site

if TYPE_CHECKING:
    from field_estimation.results.result import Result


@dataclass(frozen=True)
class MapInput:
    """A survey, with the mission and the run that it came from, if the source holds them."""

    name: str
    survey: Survey
    mission: Mapping[str, Any] = field(default_factory=dict)
    result: "Result | None" = None


def read_source(
    path: Path,
    value: str | None,
    pose: str | None,
    columns: Mapping[str, str] | None,
    where: str | Sequence[str] = (),
) -> MapInput:
    """Read whatever `path` is."""
    # A file's name need not be valid Unicode, nor leave room for a date after it.
    name = path.absolute().stem.encode(errors="replace")[:100].decode(errors="ignore")
    try:
        is_run = table_of_run(path).is_file() and (path / "mission.yaml").is_file()
        is_bag = not is_run and _is_bag(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    if is_bag:
        if columns:
            raise InputError(f"{path} is a bag, and --columns is for tables. Use --value.")
        if where:
            raise InputError(
                f"{path} is a bag, and --where is for tables. Choose its topic with --value."
            )
        return _read_bag(name, path, value, pose)
    if pose:
        raise InputError(f"{path} is no bag, and --pose is for bags. Use --columns.")
    if is_run:
        document = read_document(path / "mission.yaml", {})
        survey = read_survey(table_of_run(path), value, columns, _frame_flown(document), where)
        return MapInput(name, survey, document)
    survey, beside = read_survey(path, value, columns, where=where), path.parent / "mission.yaml"
    if survey.ours and path.name == READINGS and beside.is_file():
        # The readings are of no use without their lag, whatever area and model they are mapped by.
        return MapInput(name, survey, {"sensor": read_document(beside, {}).get("sensor", {})})
    return MapInput(name, survey)


def _frame_flown(document: dict[str, Any]) -> Projection | None:
    """Return the frame of a geographic mission, so that x and y stay as its run had them."""
    if "robots" not in document:
        return None
    schema = mission_schema()
    rules = {"properties": {"area": schema["properties"]["area"] | {"default": {}}}}
    area = validate(document, rules | {"definitions": schema["definitions"]})["area"]
    return build_site(area, lambda _: np.empty((0, 2))).projection if area else None


def _is_bag(path: Path) -> bool:
    if path.suffix.lower() in SUFFIXES and not path.is_dir():
        return False  # and the library for bags is slow to import
    from field_estimation.formats.bag.reader import is_bag

    return is_bag(path)


def _read_bag(name: str, path: Path, value: str | None, pose: str | None) -> MapInput:
    from field_estimation.formats.bag.reader import Bag
    from field_estimation.formats.bag.survey import read_bag_survey
    from field_estimation.results.recorded import missions_in, read_recorded
    from field_estimation.results.result import Result

    if value or pose or not missions_in(Bag(path)):
        return MapInput(name, read_bag_survey(path, value, pose))
    record, warnings = read_recorded(path)
    result = Result(record, warnings)
    survey = replace(result.map_data.source, warnings=warnings)
    if np.isnan(survey.values).all():
        raise InputError(f"{path}: no sample has a reading, so there is nothing to map.")
    return MapInput(name, survey, record.mission.document, result)
