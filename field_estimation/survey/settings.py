"""The part of a mission that a map reads: all but its fleet and its simulated world."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError, suggest
from field_estimation.mission.document import (
    find_mission,
    in_order,
    override,
    read_document,
    resolve_files,
)
from field_estimation.mission.model import check_partial
from field_estimation.mission.schema import mission_schema, validate
from field_estimation.model.objective import Objective

_READ = ("area", "model", "map", "sensor", "objective", "schedule")


def settings_of(
    own: Mapping[str, Any], mission: str | Path | None, overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """Return checked sections: a source's `own`, replaced by `mission`'s, then overridden.

    The key `fleet` says whether either is the mission of a fleet.
    """
    document, where = copy.deepcopy(dict(own)), ""
    if mission is not None:
        path = find_mission(mission)
        given, where = read_document(path, {}), f"{path}: "
        if "area" in given:
            document.pop("map", None)  # its resolution was for another area
        document |= given
    try:
        for key, value in in_order(overrides):
            if (section := key.split(".")[0]) not in _READ:
                raise InputError(f"{key} has no bearing on a map. {suggest(section, _READ[:-1])}")
            if key in ("area.polygon", "area.file"):
                document.pop("area", None)
            override(document, key, value)
        resolve_files(document, [Path.cwd()])
        return _checked(document) | {"fleet": "robots" in document}
    except InputError as error:
        raise InputError("\n".join(where + line for line in str(error).splitlines())) from error


def _checked(document: dict[str, Any]) -> dict[str, Any]:
    schema = mission_schema()
    rules: dict[str, Any] = {key: {} for key in schema["properties"]}
    rules |= {key: schema["properties"][key] for key in ("format", *_READ) if key != "model"}
    checked = validate(document, {**schema, "required": [], "properties": rules})
    if not checked.get("area"):
        checked.pop("area", None)
    Objective.from_section(checked.get("objective", {}))  # refused before anything is fitted
    checked["model"] = check_partial(checked.get("model"))
    return {key: checked[key] for key in ("format", *_READ) if key in checked}
