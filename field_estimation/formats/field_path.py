"""Taking a number out of a message of any type."""

import re
from dataclasses import fields, is_dataclass
from numbers import Real
from typing import Any

from field_estimation.errors import InputError, suggest


class FieldPath:
    """Names with dots between them, and indices: `temperature`, `magnetic_field.z`, `data[2]`."""

    def __init__(self, text: str) -> None:
        """Check the form of a path."""
        if not re.fullmatch(r"[A-Za-z]\w*(\.[A-Za-z]\w*|\[-?\d+\])*", text):
            raise InputError(f"'{text}' is not a field. Write it like temperature or data[2].x.")
        self._text = text
        self._steps: list[tuple[str, str]] = re.findall(r"([A-Za-z]\w*)|\[(-?\d+)\]", text)

    def read(self, message: Any) -> float:
        """Return the number, or raise InputError to say what the message has instead."""
        value = message
        for name, index in self._steps:
            if name and name not in _fields(value):
                choices = suggest(name, _fields(value))
                raise InputError(f"there is no field '{name}'. {choices}")
            try:
                value = getattr(value, name) if name else value[int(index)]
            except (IndexError, TypeError):
                raise InputError(f"there is no element [{index}] for '{self._text}'.") from None
        if not isinstance(value, Real):
            cure = f"one of {', '.join(_fields(value))}" if _fields(value) else "an index, if any"
            raise InputError(f"'{self._text}' is not a number. Add {cure}.")
        return float(value)


def _fields(value: Any) -> list[str]:
    if is_dataclass(value):  # as a bag gives it, with constants in capitals
        return [field.name for field in fields(value) if field.name[0].islower()]
    return list(getattr(value, "get_fields_and_field_types", dict)())
