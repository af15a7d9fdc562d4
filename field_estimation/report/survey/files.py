"""A survey's report.html and map.png."""

import textwrap
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from field_estimation.report import style
from field_estimation.report.figures import draw_map
from field_estimation.report.page.answer import answer_data
from field_estimation.report.page.maps import frame_data
from field_estimation.report.page.markup import warning_box
from field_estimation.report.page.template import write_page
from field_estimation.report.survey import text
from field_estimation.report.survey.charts import charts_of
from field_estimation.report.survey.maps import frames_of, moment, overlay_data
from field_estimation.survey.survey_map import SurveyMap
from field_estimation.wording import number


def write_report(mapped: SurveyMap, path: Path) -> None:
    """Write the page."""
    frames, fit = frames_of(mapped), mapped.fit
    maps = frame_data(mapped.map_data, frames, fit.model.variance, settled=True)
    for frame in maps["frames"]:
        frame["label"] = moment(mapped, frame["time"])
    maps["quantity"] = mapped.survey.value_name
    maps["answer"] = answer_data(mapped.answer, mapped.area, frames)
    write_page(
        path,
        "survey",
        mapped.name,
        {"map": maps, "fleet": overlay_data(mapped, frames), "charts": charts_of(fit)},
        headline=text.headline(mapped),
        figures=text.key_figures(mapped),
        warnings=warning_box(mapped.warnings),
        map_note=text.map_note(mapped, frames),
        verdict=text.verdict(mapped),
        model=text.model(mapped),
        samples=text.samples(mapped),
    )


def map_figure(mapped: SurveyMap) -> Figure:
    """Return the final map, with the samples."""
    map_data, final, survey = mapped.map_data, mapped.final, mapped.survey
    name = textwrap.shorten(survey.value_name, 40, placeholder="...")
    title = f"{name}, {text.evidence(mapped)}: predicted error {number(final.predicted_error)}"
    when = f"At {moment(mapped, mapped.time)}. " if mapped.fit.model.time else ""
    marks = "Lines are paths, and dots readings." if mapped.readings else "Dots are samples."
    notes = " ".join(filter(None, (style.stretch_note(map_data.area), *text.sensor_notes(mapped))))
    # A path is only the samples joined, so unless they are thinned the dots show it already.
    shown = map_data if mapped.readings else replace(map_data, paths={})
    header = (title, f"{when}{marks} {text.axes(mapped)}", notes)
    return draw_map(shown, final, mapped.answer, header)
