"""The doubts that a table casts on its own readings: quality columns and error codes.

Conventions differ. A fix of 0 is none to NMEA, but a status of 0 is a fix to ROS, and a flag of 0
is good to most. So a rule counts only if it leaves most rows, or if the rows that it doubts are
stuck at one place or reading. Where nothing tells, a warning names the column.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import MISSING
from field_estimation.formats.tables.titles import Column
from field_estimation.geometry import Array

_GOOD = re.compile(r"a|ok(ay)?|good|valid|pass(ed)?|active|normal|high|[23]d.*|[dr]?(gps|tk).*|fix")
_BAD = re.compile(
    r"v|void|bad|poor|invalid|fail.*|err.*|fault.*|suspect|reject.*|lost|time.?out|warm.?up"
    r"|no.?(fix|gps|signal|lock|data|echo|bottom)|out.of.range|calibrating"
)
_TRUTH = dict.fromkeys(("true", "yes", "y", "t"), 1.0) | dict.fromkeys(
    ("false", "no", "n", "f"), 0.0
)
_SATELLITES = r"(n|num|no|number)?_?(of_)?(sats?|satellites|svs|(?<=\w)sv)(_?(used|visible|count))?"
SIGNAL = re.compile(r"rss|rsr[pq]|dbm|signal|snr|sinr|rx_?(lev|pow)")
#: Words before or after a quality's name that tie it to the whole row.
_GENERAL = {"gps", "gnss", "position", "pos", "data", "sensor", "reading", "value", "is", "field"}
_GENERAL |= {"sonar", "ping", "measurement", "sample", "status", "nav", "rtk", "rmc"}


def _no_fix(numbers: Array) -> Array:
    return numbers < 0 if (numbers < 0).any() else numbers == 0


def _no_fix_type(numbers: Array) -> Array:
    """MAVLink and u-blox call a 3D fix 3, and have no position below 2."""
    return numbers < 2 if (numbers == 3).any() else _no_fix(numbers)


def _raised(numbers: Array) -> Array | None:
    """0 is good, or on the oceanographers' scale 1 and 2 are."""
    known = numbers[np.isfinite(numbers)]
    if np.mean(known == 0) > 0.5:
        return np.asarray(np.abs(numbers) > 0)
    return np.isin(numbers, (3, 4, 9)) if np.isin(known, (1, 2, 3, 4, 9)).all() else None


def _far_worse(numbers: Array) -> Array:
    return np.asarray(numbers > 10 * max(1.0, np.nanmedian(numbers) or np.inf))


#: The names of quality columns, and which of their numbers are bad. None is "cannot tell".
_RULES: dict[str, Callable[[Array], Array | None]] = {
    r"fix_?(type|mode)": _no_fix_type,
    r"(gps|gnss|fix)_status": lambda n: _no_fix_type(n) if np.isin(n, (-1, 3)).any() else None,
    r"(has_|gps)?fix(_?(quality|ok|valid))?|(gps|gnss)_?(quality|qual|lock)": _no_fix,
    _SATELLITES: lambda n: n < 3,
    r"[hp]_?dop|(horizontal_|h_?)?accuracy|h_?acc|eph": _far_worse,
    r"(qc|qa|qaqc|quality|error|err)_?(flags?|code)|qc|qa|qf|invalid|bad|fault|outlier": _raised,
    r"valid(ity)?(_flag)?|ok|good|healthy": lambda n: n == 0,
    r"conf(idence)?|quality|qual": lambda n: n <= max(0.0, np.nanmedian(n) / 10),
    r"status(_code)?|flags?": lambda n: n < 0 if (n < 0).any() else None,
}
#: What loggers write for a failed reading: nines, the ends of integer types, and a DS18B20's -127.
_NINES = [float("9" * a + "." + "9" * b) for a in range(2, 9) for b in range(4)]
_ENDS = [end / scale for end in (32767, 32768, 65535) for scale in (1, 10, 100, 1000)]
_CODES = [*_NINES, *_ENDS, 127, 255, 8888, 2**31 - 1, 2**31, 2**32 - 1]
#: These are never a reading, so they are left out even where every reading is to be kept.
_NO_DATA = (-999, -999.9, -999.99, -9999, -9999.9, -99999, -32768)
HUGE = 1e30  # NetCDF and GIS programs fill gaps with 1e36 and more


def are_no_data(values: Array) -> Array:
    """Return which readings are a code such as -9999, far below every other."""
    codes = np.isin(values, _NO_DATA)
    others = values[~codes & (np.abs(values) < HUGE)]
    return codes & (values < 2 * others.min(initial=0))


def are_error_codes(values: Array) -> Array:
    """Return which readings are a code such as 9999, far from the others.

    A sensor that saturates on a hot spot has readings on the way up, which close the gap.
    """
    codes = np.isin(
        np.abs(values).astype(np.float32), np.array(_CODES, np.float32)
    )  # as in 999.900024
    others = values[~codes & np.isfinite(values)]
    if len(np.unique(others)) < 3:
        return np.zeros(len(values), dtype=bool)
    gap = np.maximum(values - others.max(), others.min() - values)
    return np.asarray(codes & (gap > np.ptp(others) * np.where(np.abs(values) < 9000, 3, 1)))


def quality_columns(columns: Columns) -> dict[Column, tuple[str, set[str]]]:
    """Return each column with the name of a quality, that name's form, and its other words."""
    found = {}
    uses = Counter(word for column in columns.all for word in set(column.key.split("_")))
    for column in (each for each in columns.free() if not each.role):
        for form in _RULES:
            if parts := re.fullmatch(rf"(?:(?P<a>.*?)_)??(?:{form})(?:_(?P<b>.*))?", column.key):
                words = {word for side in "ab" for word in (parts[side] or "").split("_") if word}
                # The sat of do_sat is a saturation, but the qc of do_qc is about the column do.
                about = {word for word in words if word in _GENERAL or uses[word] > 1}
                if words <= ({"gps", "gnss"} if form == _SATELLITES else about):
                    found[column] = form, words - _GENERAL
                    break
    return found


def read_flags(
    columns: Columns,
    value: Column,
    samples: tuple[Array, Array, Array],
    chosen: Sequence[Column],
    warn: Callable[[str], None],
) -> Array:
    """Return a phrase for each doubtful sample, and "" for the others.

    `samples` are their rows, positions and readings. Columns `chosen` by the user are left alone.
    """
    table, (rows, pairs, values) = columns.table, samples
    flags = np.where(are_error_codes(values), "error code", "").astype(object)
    own = {*value.key.split("_"), "lat", "latitude", "lon", "longitude"}
    forms = {each: form for each, (form, words) in quality_columns(columns).items() if words <= own}
    if table.numbered:  # NMEA's A for valid and V for void need no title
        forms = {each: "" for each in columns.free() if {*table.head(each.name)} <= {"A", "V"}}
    for column, form in forms.items():
        # A radio link's quality is low where its signal is weak, which is what the map is to show.
        if (
            column in (value, *chosen)
            or ("conf" in form and SIGNAL.search(value.name))
            or not len(rows)
        ):
            continue
        cells = np.array(table.texts(column.name), dtype=object)[rows]
        numbers = table.parse(column.name)[0][rows]
        bad = _doubted(cells, numbers, form)
        if bad is None or (0.5 < bad.mean() < 1 and not form.startswith("valid")):
            kinds, counts = np.unique(cells, return_counts=True)
            suspects = [*([] if bad is None else [bad]), cells != kinds[counts.argmax()]]
            bad = next((each for each in suspects if _are_stuck(each, pairs, values)), None)
        if bad is None or bad.all():
            if len(set(cells)) > 1 or bad is not None:
                warn(
                    f"{table.path}: '{column.name}' holds {table.listed(column.name)}, and it is "
                    f"not clear which are good, so all were kept. To choose, pass --where "
                    f"'{column.name}=VALUE'."
                )
            continue
        fresh, few = bad & (flags == ""), len(set(cells[bad])) <= 5
        flags[fresh] = [
            f"{column.name} is {(cell[:20] or 'empty') if few else 'poor'}" for cell in cells[fresh]
        ]
        if "conf" in form and (low := np.sum(~bad & (numbers < _median(numbers) / 2))):
            warn(
                f"{table.path}: '{column.name}' is low in {low:,} rows that were kept. To leave "
                f"them out, pass --where '{column.name}>={_median(numbers) / 2:g}'."
            )
    return flags


def _median(numbers: Array) -> float:
    return float(np.median(numbers[np.isfinite(numbers)])) if np.isfinite(numbers).any() else 0.0


def _doubted(cells: Array, numbers: Array, form: str) -> Array | None:
    """Return which cells say that their row is bad, or None if that cannot be told."""
    words = {cell: cell.lower() for cell in set(cells[np.isnan(numbers)])}
    truth = _TRUTH | ({"none": 0.0} if "fix" in form else {})
    numbers = np.where(np.abs(numbers) < HUGE, numbers, np.nan)
    if any(word in truth for word in words.values()) and set(words.values()) <= {*truth, *MISSING}:
        numbers = np.array(
            [truth.get(cell.lower(), at) for cell, at in zip(cells, numbers, strict=True)]
        )
    if np.isfinite(numbers).any():
        return _RULES[form](numbers) if form else None
    bad = {
        cell
        for cell, word in words.items()
        if _BAD.fullmatch(word) or ("fix" in form and truth.get(word) == 0)
    }
    unknown = [
        cell for cell, word in words.items() if not (word in MISSING or _GOOD.fullmatch(word))
    ]
    return np.array([cell in bad for cell in cells]) if bad or not unknown else None


def _are_stuck(rows: Array, pairs: Array, values: Array) -> bool:
    """Return whether some rows keep one reading or one place, while the others do not."""
    if rows.sum() < 3 or (~rows).sum() < 3:
        return False
    for column in (values[:, None], pairs):
        same = np.r_[False, (column[1:] == column[:-1]).all(axis=1)]
        alike = len(np.unique(column[rows], axis=0)) == 1
        if (alike or same[rows].mean() > 0.8) and same[~rows].mean() < 0.3:
            return True
    return False
