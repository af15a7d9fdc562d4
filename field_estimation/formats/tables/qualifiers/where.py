"""The conditions of `--where`, which choose a table's rows."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dates import as_moments
from field_estimation.formats.tables.table import as_number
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
        equal = (texts == self.value) | (
            (cells == limit) & (abs(limit) < 1e15)
        )  # a long id is text
        if not equal.any():  # letter case counts only where it tells two values apart
            equal = np.array([text.casefold() == self.value.casefold() for text in texts])
        return np.asarray(equal if self.sign == "=" else ~equal)


def meeting(conditions: Sequence[Condition], columns: Columns) -> Array:
    """Return which of a table's rows meet all the conditions."""
    rows = np.ones(len(columns.table.lines), dtype=bool)
    for condition in conditions:
        rows &= condition.holds(columns)
    return rows


def nothing_meets(conditions: Sequence[Condition], tables: Sequence[Columns]) -> InputError:
    """Return the error for conditions that leave no row, with what their columns do hold."""
    held = {
        condition.column: each.table.listed(each.named(condition.column).name)
        for each in tables[::-1]
        for condition in conditions
        if each.matching(condition.column)
    }
    return InputError(
        f"{tables[0].table.path}: no row has {' and '.join(map(str, conditions))}. "
        + "".join(f"'{name}' holds {cells}. " for name, cells in held.items())
        + "Change --where."
    )
