"""Checking a document against a JSON Schema, with errors that name the key and the cure."""

import copy
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator, ValidationError

from field_estimation.errors import InputError, suggest

SCHEMA_FILE = Path(__file__).with_name("mission.schema.json")
_TYPES = {
    "number": "a number",
    "integer": "a whole number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list",
    "object": "a mapping of keys",
    "null": "empty",
}
_SPELLED_NUMBER = re.compile(r'"[-+]?\.?\d.*"')
_LIMITS = {
    "minimum": "at least {}",
    "maximum": "at most {}",
    "exclusiveMinimum": "more than {}",
    "exclusiveMaximum": "less than {}",
    "minItems": "a list of at least {} items",
    "maxItems": "a list of at most {} items",
    "minLength": "at least {} character long",
    "const": "{}",
}


@cache
def mission_schema() -> dict[str, Any]:
    """Return the JSON Schema of a mission file."""
    return json.loads(SCHEMA_FILE.read_text(encoding="utf-8"))


def validate(document: Any, schema: dict[str, Any], prefix: tuple[str, ...] = ()) -> Any:
    """Return a copy of `document` with defaults filled in, or raise for all that is wrong."""
    document = _fill(document, schema, prefix)
    errors = sorted(Draft7Validator(schema).iter_errors(document), key=lambda e: str(e.path))
    problems = list(dict.fromkeys(line for error in errors for line in _explain(error, prefix)))
    if problems:
        raise InputError("\n".join(problems[:10]))
    return document


def _fill(value: Any, schema: dict[str, Any], path: tuple[str | int, ...]) -> Any:
    """Add defaults, and treat a key with no value, or with an empty list, as left out."""
    if isinstance(value, dict):
        known = schema.get("properties", {})
        given = {key: item for key, item in value.items() if item is not None and item != []}
        for key, rule in known.items():
            if "default" in rule:
                given.setdefault(key, copy.deepcopy(rule["default"]))
        order = [key for key in known if key in given] + [key for key in given if key not in known]
        return {key: _fill(given[key], known.get(key, {}), (*path, key)) for key in order}
    if isinstance(value, list):
        return [_fill(item, schema.get("items", {}), (*path, i)) for i, item in enumerate(value)]
    return _number(value, schema, path) if isinstance(value, int | float) else value


def _number(value: float, schema: dict[str, Any], path: tuple[str | int, ...]) -> float:
    """Refuse a number so large or small that products and ratios of it would overflow."""
    if not abs(value) < 1e50:
        raise InputError(f"{_name(path)} must be a finite number below 1e50.")
    if schema.get("exclusiveMinimum") == 0 and 0 < value < 1e-50:
        raise InputError(f"{_name(path)} must be at least 1e-50.")
    if "number" in schema.get("type", "") and abs(value) > 2**53:
        return float(value)  # NumPy has no integers this large
    if isinstance(value, float) and schema.get("type") == "integer" and value.is_integer():
        return int(value)
    return value


def _name(path: Iterable[str | int]) -> str:
    name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
    return name.lstrip(".") or "The mission"


def _explain(error: ValidationError, prefix: tuple[str, ...]) -> list[str]:
    path, rule, value = (*prefix, *error.path), error.schema, error.instance
    known, limit = rule.get("properties", {}), error.validator_value
    if error.validator == "additionalProperties":
        unknown = [key for key in value if key not in known]
        return [f"{_name((*path, key))} is not a key. {suggest(key, known)}" for key in unknown]
    if error.validator == "required":
        return [
            f"{_name((*path, key))} is missing. Add it: {known[key]['description']}"
            for key in limit
            if key not in value
        ]
    shown = json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
    shown = shown if len(shown) < 50 else shown[:47] + "..."
    if error.validator == "enum":
        return [f"{_name(path)} cannot be {shown}. {suggest(value, map(str, limit))}"]
    if error.validator == "type":
        wanted = " or ".join(
            _TYPES[kind] for kind in ([limit] if isinstance(limit, str) else limit)
        )
        if ("number" in limit or limit == "integer") and _SPELLED_NUMBER.fullmatch(shown):
            cure = "Write it without quotes or units, and with a point as the decimal mark."
            return [f"{_name(path)} must be {wanted}, not the text {shown}. {cure}"]
    elif error.validator == "pattern":
        wanted = f"a list, or {limit.strip('^$')}"
    elif error.validator in _LIMITS:
        wanted = _LIMITS[error.validator].format(limit)
    else:
        return [f"{_name(path)}: {error.message}."]
    return [f"{_name(path)} must be {wanted}, not {shown}. {rule.get('description', '')}".strip()]
