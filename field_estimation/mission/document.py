"""Finding and reading a mission file, and applying overrides to it."""

# ruff: noqa: PTH110, as pathlib's `exists` raises on a name that is too long
from collections.abc import Iterable, Mapping
from os.path import exists
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError, suggest
from field_estimation.formats.rasters.raster import SAMPLE_TERRAIN
from field_estimation.formats.text import read_text
from field_estimation.formats.yaml_text import MAX_DEPTH, parse_yaml

MAX_BYTES = 1_000_000
_PACKAGE = Path(__file__).parents[1]
#: Two ways to say one thing. Overriding either takes the other away.
_RIVALS = {
    "area.file": ("polygon", "holes", "notes"),
    "area.polygon": ("file", "notes"),
    "field.file": ("crs",),
    "prior.file": ("value", "pose", "where", "age"),
    "robots.count": ("start",),
    "robots.start": ("count",),
    "stations.count": ("positions",),
    "stations.positions": ("count",),
}


def packaged_missions() -> dict[str, Path]:
    """Return the missions that come with the package, by name."""
    installed = _PACKAGE / "config"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "config"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_mission(mission: str | Path) -> Path:
    """Return the file that a path, or a packaged mission's name, stands for."""
    path, packaged = _expand(mission), packaged_missions()
    if exists(path) and not path.is_dir():
        return path
    if name := packaged.get(str(mission).removesuffix(".yaml")):
        return name
    if exists(path / "mission.yaml"):
        return path / "mission.yaml"
    raise InputError(
        f"{mission}: no such mission file, and no packaged mission of that name. "
        + suggest(mission, packaged)
    )


def _expand(name: str | Path) -> Path:
    """Return a path with ~ written out, or as it is if there is no such user."""
    try:
        return Path(name).expanduser()
    except (RuntimeError, ValueError):
        return Path(name)


def read_document(path: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a mission file's content, overridden, with its files as absolute paths."""
    document = parse_yaml(read_text(path, MAX_BYTES), str(path))
    if not isinstance(document, dict):
        raise InputError(f"{path}: a mission is a mapping of keys such as area, robots and model.")
    resolve_files(document, [path.parent])
    for key, value in in_order(overrides):
        try:
            override(document, key, value)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
    resolve_files(document, [Path.cwd(), path.parent])
    return document


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """Turn KEY=VALUE texts, whose values are YAML, into overrides."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or not all(key.split(".")):
            raise InputError(f"--set {setting}: write KEY=VALUE, such as robots.count=4.")
        overrides.pop(key, None)
        overrides[key] = parse_yaml(value, f"--set {key}")
    return overrides


def in_order(overrides: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Return overrides with those last that a new objective.kind or prior.file would drop."""
    last = ["objective.value", "objective.tolerance"]
    last += [f"prior.{key}" for key in _RIVALS["prior.file"]]
    return sorted(overrides.items(), key=lambda item: item[0] in last)


def override(document: dict[str, Any], key: str, value: Any) -> None:
    """Set one dotted key of a document."""
    *parents, last = key.split(".")
    if len(parents) > MAX_DEPTH:
        raise InputError(f"cannot set {key[:40]}...: no key has so many parts. Shorten it.")
    section = document
    for parent in parents:
        inner = section.get(parent) or {}
        if not isinstance(inner, dict):
            raise InputError(f"cannot set {key}: {parent} has no keys. Set {parent} as a whole.")
        # A copy, as a YAML alias or the caller may share this mapping.
        section[parent] = dict(inner)
        section = section[parent]
    if key == "strategy.name" and section.get("name", "adaptive") != value:
        section.clear()  # one strategy's options mean nothing to another
    if key == "objective.kind" and section.get("kind", value) != value:
        section.clear()  # its value and tolerance were for another question
    for rival in _RIVALS.get(key, ()) if value is not None else ():
        section.pop(rival, None)
    section[last] = value


def resolve_files(document: dict[str, Any], folders: list[Path]) -> None:
    """Make the paths in a document absolute, each by the first of `folders` that has it."""
    for key in ("area", "field", "prior"):
        section = document.get(key)
        name = section.get("file") if isinstance(section, dict) else None
        if isinstance(name, str) and name and name != SAMPLE_TERRAIN:
            options = [folder / _expand(name) for folder in folders]
            # A link is not followed: a Nav2 map's image is beside the name that it was given by.
            found = next((option for option in options if exists(option)), options[0])
            whole = found.resolve() if key == "field" and exists(found) else found.absolute()
            document[key] = {**document[key], "file": str(whole)}
