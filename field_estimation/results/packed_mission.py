"""A mission as one text, with the files that it names, so that a bag is enough by itself."""

import base64
import zlib
from pathlib import Path

import yaml

from field_estimation.errors import InputError
from field_estimation.formats.rasters.raster import SAMPLE_TERRAIN
from field_estimation.formats.scratch import scratch_folder
from field_estimation.formats.yaml_text import parse_yaml
from field_estimation.mission.mission import Mission
from field_estimation.model.section import left_out

#: The first line, which tells this text from whatever else is on a topic named `mission`.
SIGNATURE = "# A mission of field_estimation\n"
#: Each file follows in a comment, as YAML parsers are slow on long values.
_FILE = "\n# file of "
#: The most bytes that a mission's file may unpack to.
MAX_FILE = 1 << 29


def _file_of(section: object) -> str | None:
    name = section.get("file") if isinstance(section, dict) else None
    return None if name == SAMPLE_TERRAIN else name


def pack_mission(mission: Mission, engine: str) -> str:
    """Return YAML with the `name`, `engine` and `mission`, then each file by zlib and base64."""
    document, files = dict(mission.document), ""
    for key, section in mission.document.items():
        if not (source := _file_of(section)):
            continue
        if Path(source).is_file():
            packed = base64.b64encode(zlib.compress(Path(source).read_bytes()))
            files += f"{_FILE}{key}: {packed.decode()}"
            document[key] = section | {"file": Path(source).name}
        else:  # a real fleet runs without the simulated field's file
            del document[key]
    content = {"name": mission.name, "engine": engine, "mission": document}
    return SIGNATURE + yaml.safe_dump(content, sort_keys=False, default_flow_style=None) + files


def unpack_mission(text: str, source: str) -> tuple[Path, str, str]:
    """Write a packed mission to a scratch folder, and return its file, name and engine.

    The text may be anyone's, so it chooses no path: its files are named after their sections.
    """
    head, *lines = text.split(_FILE)
    content, folder = parse_yaml(head, source), scratch_folder()
    try:
        files = dict(line.split(": ") for line in lines)
        document = content["mission"]
        for key, section in document.items():
            if name := _file_of(section):
                section["file"] = Path(f"{key}{Path(name).suffix}").name
                packed, unpacker = base64.b64decode(files[key]), zlib.decompressobj()
                (folder / section["file"]).write_bytes(unpacker.decompress(packed, MAX_FILE))
                if not unpacker.eof:
                    raise ValueError
        if left_out(document.get("model", {})):  # a fleet that screened its readings says so
            document.setdefault("sensor", {}).setdefault("outliers", "keep")
        name, engine = Path(content["name"]).name, str(content["engine"])
    except (AttributeError, KeyError, TypeError, ValueError, zlib.error):
        raise InputError(
            f"{source}: the mission is damaged, or has a file of over {MAX_FILE >> 20} MB. "
            "Map one robot's readings instead, with --value."
        ) from None
    path = folder / "mission.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return path, name, engine
