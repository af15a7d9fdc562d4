"""Fuzz the readers of surveys with atheris. Only a survey or an InputError may come out.

    python test/fuzz/fuzz_tables.py table|bare|gpx|stations|where -max_total_time=60

An input edits one of the tests' own files, as random bytes alone seldom get past the header.
"""

import sys
import warnings
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
import numpy as np

with atheris.instrument_imports(include=["field_estimation.formats"]):
    from field_estimation.errors import InputError
    from field_estimation.formats.tables.survey import read_survey

sys.path[:0] = [str(Path(__file__).parents[1] / each) for each in ("", "formats/tables")]
layouts, qualifiers, units = map(import_module, ["test_layouts", "test_qualifiers", "test_units"])

CELLS = ["", "0", "-1", "nan", "inf", "1e308", "1e-320", "9999", "9" * 30, "N", "W", "V", "none",
         "²", "٣", "24:00", "0001-01-01", "9999-12-31", "41°61'", "true", '"', "1,5", "mm"
]  # fmt: skip


def text_of(columns, rows):
    lines = [columns, *list(zip(*columns.values(), strict=True))[:: 1 + 240 // rows][:rows]]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


PLACES = {"x": units.STEPS, "y": units.STEPS % 7} | units.VALUES
MIXED = [text_of(each, 36) for each in (qualifiers.MIXED | qualifiers.GOOD).values()]
TABLES = [
    *MIXED,
    *(text_of(each | PLACES, 12) for each in (units.DATED | units.UNDATED).values()),
    *(
        text_of(qualifiers.TRACK | {name: [a, a, b] * 80}, 16)
        for name, a, b in qualifiers.QUALITIES
    ),
    *(
        f"{title.replace('@', 'lat')},{title.replace('@', 'lon')},z\n"
        + f"{form(-33.5, 'S')},{form(70.25, 'E')},1\n" * 2
        for title, form in units.ANGLES.items()
    ),
    *units.NAMED,
]
SEEDS = {
    "table": TABLES,
    "where": TABLES,
    "bare": [layouts.BARE],
    "gpx": [layouts.GPX.format(layouts.POINT.format(1, 9, layouts.DEPTH) * 3)],
    "stations": [readings for _, _, readings in layouts.STATIONS.values()],
}


def edited(data, text):
    """Replace a few pieces of the text, cells or whole columns."""
    for _ in range(data.ConsumeIntInRange(0, 4)):
        kind = data.ConsumeIntInRange(0, 3)
        new = (
            data.PickValueInList(CELLS)
            if data.ConsumeBool()
            else data.ConsumeUnicodeNoSurrogates(6)
        )
        if kind == 0:
            start = data.ConsumeIntInRange(0, len(text))
            text = text[:start] + new + text[start + data.ConsumeIntInRange(0, 40) :]
            continue
        rows = [line.split(",") for line in text.split("\n")]
        first, column = (
            data.ConsumeIntInRange(0, min(3, len(rows) - 1)),
            data.ConsumeIntInRange(0, 7),
        )
        for row in rows[first :: (len(rows), 1, 2)[kind - 1]]:
            row[column % len(row)] = new
        text = "\n".join(map(",".join, rows))
    return text


def read(target, folder, content):
    data = atheris.FuzzedDataProvider(content)
    seed = data.PickValueInList(SEEDS[target])
    path = folder / ("a.gpx" if target == "gpx" else "a.csv")
    path.write_text(edited(data, seed))
    options = {"value": data.PickValueInList([None, "value", "depth"])}
    if target == "bare":
        options = {"value": "8", "columns": {"lat": "4", "lon": "6"}}
    elif target == "stations":
        places = "station,x,y\nA,0,0\nB,1,2\n007,3,3\n12,4,1\n701,5,5\n702,6,0\nS1,1,1\nS2,2,2\n"
        (folder / "stations.csv").write_text(edited(data, places))
    elif target == "where":
        title, sign = map(data.PickValueInList, (seed.split(",")[:5], ["=", "<", ">=", "!="]))
        options["where"] = title + sign + edited(data, data.PickValueInList(CELLS))
    try:
        survey = read_survey(folder, **options)
    except InputError:
        return
    times = survey.values if survey.times is None else survey.times
    assert np.isfinite(np.column_stack([survey.points, survey.values, times])).all()
    assert len(survey.flags) == len(survey.lines) == len(survey.values)


if __name__ == "__main__":
    warnings.simplefilter("error")
    with TemporaryDirectory() as scratch:
        name = sys.argv.pop(1)
        atheris.Setup(sys.argv, lambda content: read(name, Path(scratch), content))
        atheris.Fuzz()
