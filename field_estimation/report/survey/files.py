"""A survey's report.html and map.png."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from field_estimation.model.fitting.validation import Validation
from field_estimation.model.fitting.variogram import Variogram
from field_estimation.report import style
from field_estimation.report.figures import draw_map, save_figure
from field_estimation.report.page.chart import Chart, chart, short
from field_estimation.report.page.maps import map_data
from field_estimation.report.page.markup import warning_box
from field_estimation.report.page.template import write_page
from field_estimation.report.survey import text
from field_estimation.report.survey.frames import frames_of, moment, overlay_data
from field_estimation.survey.survey_map import SurveyMap
from field_estimation.wording import counted, number

_LEVELS = (0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99)


def write_report(mapped: SurveyMap, path: Path) -> None:
    """Write the page."""
    frames, fit = frames_of(mapped), mapped.fit
    maps = map_data(mapped.map_data, frames, fit.model.variance, settled=True)
    for frame in maps["frames"]:
        frame["label"] = moment(mapped, frame["time"])
    charts = [_variogram(fit.variogram)] if len(fit.variogram.pairs) else []
    if fit.validation:
        charts.append(_coverage(fit.validation))
    data = {
        "map": {**maps, "quantity": mapped.survey.value_name},
        "fleet": overlay_data(mapped, frames),
        "charts": {"accuracy": charts},
    }
    write_page(
        path,
        "survey",
        mapped.name,
        data,
        headline=text.headline(mapped),
        figures=text.key_figures(mapped),
        warnings=warning_box(mapped.warnings),
        map_note=text.map_note(mapped, frames),
        verdict=text.verdict(mapped),
        model=text.model(mapped),
        samples=text.samples(mapped),
    )


def write_map_figure(mapped: SurveyMap, path: Path) -> None:
    """Write the map as a PNG."""
    map_data, final, survey = mapped.map_data, mapped.final, mapped.survey
    name = textwrap.shorten(survey.value_name, 40, placeholder="...")
    title = (
        f"{name}, {counted(len(survey.values), 'sample')}: "
        f"predicted error {number(final.predicted_error)}"
    )
    when = f"At {moment(mapped, mapped.time)}. " if mapped.fit.model.time else ""
    header = (
        title,
        f"{when}Dots are samples. {text.axes(mapped)}",
        style.stretch_note(map_data.area),
    )
    # A survey's path is only its samples joined, so the dots show it already.
    save_figure(draw_map(replace(map_data, paths={}), final, header), path)


def _variogram(variogram: Variogram) -> Chart:
    return chart(
        "Variogram",
        "How much two readings differ, by the distance between them. The curve should follow the "
        "dots at short distances, which are those that shape the map.",
        [
            {**_series("samples", variogram.distance, variogram.measured), "dots": True},
            _series("model", variogram.distance, variogram.modelled),
        ],
        x="distance, m",
        y="half the mean squared difference",
    )


def _coverage(validation: Validation) -> Chart:
    widths = ndtri(0.5 + np.array(_LEVELS) / 200)
    inside = np.abs(validation.errors) < widths[:, None] * validation.deviations
    return chart(
        "Held-out readings inside their intervals",
        "Below the dashed line the map is surer than it should be, and above it too cautious.",
        [
            _series("held", _LEVELS, 100 * inside.mean(axis=1)),
            {**_series("promised", (0, 100), (0, 100)), "dashed": True},
        ],
        top=100,
        x="the interval's probability, %",
        y="% of readings",
    )


def _series(name: str, x: Iterable[float], y: Iterable[float]) -> Chart:
    return {"name": name, "points": [[short(a), short(b)] for a, b in zip(x, y, strict=True)]}
