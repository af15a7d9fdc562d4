"""Mapping a table, a bag or a run folder, into a run folder."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.export.folder import (
    RESULTS,
    claim_folder,
    empty_folder,
    write_results,
    writing_to,
)
from field_estimation.formats.prior import PRIOR, write_prior
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.formats.yaml_text import as_yaml
from field_estimation.geometry.area import rings_of
from field_estimation.mission.places import as_section
from field_estimation.results.outcome import Run
from field_estimation.survey.area import area_of, grid_of
from field_estimation.survey.prior import inherited
from field_estimation.survey.screening import rejects, screened
from field_estimation.survey.sensor import apply_sensor
from field_estimation.survey.settings import settings_of
from field_estimation.survey.source import read_source
from field_estimation.survey.survey_map import SurveyMap
from field_estimation.survey.targets import read_targets


def make_map(
    source: str | Path,
    out: str | Path | None = None,
    *,
    mission: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    value: str | None = None,
    pose: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | Sequence[str] = (),
    at: str | Path | None = None,
    overwrite: bool = False,
) -> Run:
    """Map samples that were taken already, and write a run folder.

    Args:
        source: A table, a folder of tables, a bag or a run folder.
        out: The run folder. By default a new one under runs/.
        mission: A mission, or a file of some of its sections. Without an area, the map covers the
            samples. What the model leaves out is fitted.
        overrides: Dotted keys, such as "model.noise_variance", and values that replace the file's.
        value: The column, or TOPIC.FIELD of a bag, to map.
        pose: The topic of a bag's positions.
        columns: A table's columns for any of x, y, lat, lon, t, date and robot. '' means none.
        where: Conditions that a table's rows must all meet, such as "altitude<10".
        at: A table of the points for map.csv, in place of the grid, with times or without.
        overwrite: Whether to replace a result that is already in `out`.
    """
    path = Path(source).expanduser()
    _spare(out, [path, path / "samples.csv", path / READINGS, *([Path(at)] if at else [])])
    found = read_source(path, value, pose, columns, where)
    if found.result and not (mission or overrides or at):
        folder = claim_folder(found.result.mission, out, overwrite)
        write_results(found.result, folder)
    else:
        settings = settings_of(found.mission, mission, overrides or {})
        asked = any(key.split(".")[0] == "sensor" for key in overrides or {})
        survey = screened(found.survey, rejects(found.survey, settings, found.mission))
        survey, settings["sensor"] = apply_sensor(survey, settings, found.mission, asked)
        if len(survey.values) < len(found.survey.values):
            settings["sensor"]["outliers"] = "reject"
        length = settings["model"].get("space", {}).get("length", 1.0)
        area, notes = area_of(settings.get("area"), survey, length)
        grid = grid_of(settings["map"], area)
        targets = read_targets(Path(at).expanduser(), survey, columns) if at else None
        notes += targets.warnings if targets else []
        survey = replace(survey, warnings=[*survey.warnings, *notes])
        mapped = SurveyMap(found.name, survey, area, grid, settings, inherited(found))
        settings["sensor"] = mapped.sensor_section
        folder = empty_folder(found.name, out, overwrite, RESULTS, ("mission.yaml",))
        with writing_to(folder):
            _write_mission(mapped, settings, folder)
        write_results(mapped, folder, targets)
    return Run(folder, json.loads((folder / "summary.json").read_text(encoding="utf-8")))


def _spare(out: str | Path | None, inputs: Iterable[Path]) -> None:
    """Refuse to write over what is being mapped, even if asked to overwrite."""
    written = {Path(out).expanduser().resolve() / name for name in RESULTS} if out else set()
    for path in inputs:
        if path.resolve() in written:
            raise InputError(f"The map would write over its own input, {path}. Change --out.")


def _write_mission(mapped: SurveyMap, settings: Mapping[str, Any], folder: Path) -> None:
    """Write the sections that give this map again.

    Nothing is left to fit, unless the sensor streams: its bins depend on what was given.
    """
    rings, projection = rings_of(mapped.area.shape), mapped.survey.projection
    if projection:
        # Local metres would put the area elsewhere for another survey of the same place.
        rings = [projection.to_degrees(ring) for ring in rings]
    steps = mapped.schedule
    document = {
        "format": 1,
        "area": as_section(rings, geographic=projection is not None),
        **({"schedule": {"steps": steps.steps, "period": steps.period}} if steps else {}),
        **{key: settings[key] for key in ("sensor", "objective") if settings.get(key)},
        **({"prior": {"file": PRIOR}} if len(prior := mapped.map_data.prior) else {}),
        "model": settings["model"] if mapped.readings else mapped.fit.section,
        "map": {"resolution": mapped.grid.resolution},
    }
    if len(prior):
        write_prior(folder / PRIOR, prior, projection)
    (folder / "mission.yaml").write_text(as_yaml(document), encoding="utf-8")
