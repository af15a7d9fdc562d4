"""Message types: this package's, the standard ones, and those that a bag defines."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from field_estimation.errors import RunError

_PACKAGE = Path(__file__).parents[2]
_IDL = "=" * 80 + "\nIDL: "
#: Types within types can multiply their fields without end.
_MOST_LISTED = 200
_DTYPES = {"byte": "uint8", "octet": "uint8", "char": "uint8"}


def _definitions() -> list[Path]:
    """Return the files of msg/: where pip put them, in a checkout, or where colcon did."""
    shares = (parent / "share/field_estimation/msg" for parent in _PACKAGE.parents)
    for folder in (_PACKAGE / "definitions", _PACKAGE.parent / "msg", *shares):
        if (folder / "Sample.msg").is_file():
            return sorted(folder.glob("*.msg"))
    raise RunError("The definitions of this package's messages are missing. Install it again.")


@cache
def known_types() -> Typestore:
    """Return this package's types, and Humble's, the last whose bags hold no definitions."""
    store = get_typestore(Stores.ROS2_HUMBLE)
    ours: dict[str, Any] = {}
    for path in _definitions():
        ours |= get_types_from_msg(path.read_text("utf-8"), f"field_estimation/msg/{path.stem}")
    store.register(ours)
    return store


@cache
def types_for(name: str, definition: str) -> Typestore | None:
    """Return types that can read `name`: by the bag's definition if it is usable, or else ours."""
    try:
        if definition.startswith(_IDL):
            types: dict[str, Any] = {}
            for part in definition.split(_IDL)[1:]:
                types |= get_types_from_idl(part.partition("\n")[2])
        else:
            types = get_types_from_msg(definition, name) if definition.strip() else {}
        store = get_typestore(Stores.EMPTY)
        store.register(types)
        store.get_msgdef(name)
    except Exception:  # a bad definition shows as almost any error
        return known_types() if name in known_types().types else None
    return store


def blank(store: Typestore, name: str) -> Any:
    """Return a message of zeros and empty sequences."""
    return store.types[name](**{key: _zero(store, node) for key, node in store.fielddefs[name][1]})


def _zero(store: Typestore, node: Any) -> Any:
    shape, detail = node
    if shape == Nodetype.NAME:
        return blank(store, detail)
    if shape == Nodetype.BASE:
        return "" if detail[0] == "string" else 0
    (inner, element), length = detail[0], detail[1] * (shape == Nodetype.ARRAY)
    if inner == Nodetype.BASE and element[0] != "string":
        return np.zeros(length, _DTYPES.get(element[0], element[0]))
    return [_zero(store, detail[0]) for _ in range(length)]


def numeric_fields(store: Typestore, name: str, prefix: str = "") -> list[str]:
    """Return the paths of a type's numbers, but for stamps and covariances. Arrays show [0]."""
    found: list[str] = []
    node: Any
    for key, node in store.fielddefs[name][1]:
        if len(found) > _MOST_LISTED:
            break
        if key in ("header", "stamp", "layout") or key.endswith("covariance"):
            continue
        listed = node[0] in (Nodetype.ARRAY, Nodetype.SEQUENCE)
        (shape, detail), path = node[1][0] if listed else node, prefix + key + "[0]" * listed
        if shape == Nodetype.NAME:
            found += numeric_fields(store, detail, f"{path}.")
        elif "string" not in detail[0] and not key.startswith("structure_needs"):
            found.append(path)
    return found
