"""The conditions of `--where`, which choose a table's rows."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.table import as_number
from field_estimation.formats.tables.times import as_moments
from field_estimation.geometry import Array

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FORM = re.compile(r"([^<>=]*[^<>=!])(==?|!=|[<>]=?)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """A `column`, a `sign` such as = or <=, and the `value` that its cells are compared with."""

    column: str
    sign: str
    value: str

    @classmethod
    def of(cls, text: str) -> "Condition":
        """Take apart a text such as `altitude<=10`."""
        parts = _FORM.fullmatch(text.strip())
        if not parts:
            raise InputError(
                f"--where {text[:60]!r}: write COLUMN=VALUE, or use <, <=, >, >= or !=. Put it in "
                "quotes, as a shell takes < and > for itself."
            )
        return cls(parts[1].strip(), parts[2].replace("==", "="), parts[3].strip())

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.value}"

    def holds(self, columns: Columns) -> Array:
        """Return which rows meet the condition. Numbers and dates are compared as such."""
        table, name = columns.table, columns.named(self.column).name
        cells, limit = table.parse(name)[0], as_number(self.value)
        if np.isnan(limit) or np.isnan(cells).all():
            cells, limit = as_moments(table, name, self.value)
        if self.sign in _ORDERS:
            if np.isnan(limit) or np.isnan(cells).all():
                raise InputError(
                    f"{table.path}: --where '{self}' needs numbers, dates or times on both sides, "
                    f"and '{name}' holds {table.listed(name)}. Use = or != for text."
                )
            return np.asarray(_ORDERS[self.sign](cells, limit))
        texts = np.array(table.texts(name), dtype=object)
        equal = (texts == self.value) | (cells == limit)
        if not equal.any():  # letter case counts only where it tells two values apart
            equal = np.array([text.casefold() == self.value.casefold() for text in texts])
        return np.asarray(equal if self.sign == "=" else ~equal)
