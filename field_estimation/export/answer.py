"""The run folder's file for an objective's answer."""

from pathlib import Path

from shapely.affinity import translate

from field_estimation.formats.geojson import write_regions
from field_estimation.results.answer import Answer
from field_estimation.results.answers.level import Level
from field_estimation.results.map_data import MapData


def write_answer(answer: Answer, map_data: MapData, folder: Path) -> None:
    """Write level.geojson, if the objective is a level."""
    if isinstance(level := answer.found, Level):
        outline = translate(level.outline, *map_data.origin)
        properties = {"kind": "above", "level": level.value}
        write_regions(folder / "level.geojson", outline, map_data.projection, properties)
