"""The report's words and tables for a survey."""

from collections.abc import Sequence

import numpy as np

from field_estimation.formats.yaml_text import as_yaml
from field_estimation.report.page.answer import headline_of
from field_estimation.report.page.frames import QUICK_SAMPLES
from field_estimation.report.page.markup import figure_list, table, tag
from field_estimation.report.style import (
    answer_note,
    axes_note,
    lag_note,
    pixel_note,
    readings_note,
    stretch_note,
    transform_note,
)
from field_estimation.report.survey.maps import MOST_DOTS, moment
from field_estimation.results.answers.wording import answer_figures
from field_estimation.results.snapshot import Snapshot
from field_estimation.survey.survey_map import SurveyMap
from field_estimation.wording import counted, distance, duration, number


def evidence(mapped: SurveyMap) -> str:
    """Return what the map is made from, such as "1,200 readings"."""
    used = int(np.isfinite(mapped.survey.values).sum())
    return counted(used, "reading" if mapped.readings else "sample")


def sensor_notes(mapped: SurveyMap) -> list[str]:
    """Return sentences, which may be empty, on how the readings are drawn and corrected."""
    return [readings_note(mapped.map_data.reading_count), lag_note(mapped.sensor.lag)]


def headline(mapped: SurveyMap) -> str:
    """Return what was mapped and how well, in plain words."""
    survey, checked = mapped.survey, mapped.fit.validation
    title = f"{survey.value_name} over {distance(*mapped.area.size)}, from {evidence(mapped)}"
    expected = number(mapped.final.predicted_error)
    words = [f"The map expects to be off by about {expected}, in the units of the readings."]
    if checked:
        words.append(
            f"{'Bins of readings' if mapped.readings else 'Readings'} that were held out are "
            f"missed by {number(checked.rmse)} (root mean square, "
            f"noise included), and {checked.coverage:.0%} of them fall in their 95% intervals."
        )
    if mapped.fit.model.time:
        words.append(f"The field drifts, and map.tif has it at {moment(mapped, mapped.time)}.")
    return headline_of(mapped.summary, title, " ".join(words))


def key_figures(mapped: SurveyMap) -> str:
    """Return the few numbers by which maps are compared."""
    checked, model = mapped.fit.validation, mapped.fit.model
    figures = answer_figures(mapped.summary)
    figures["Predicted error"] = number(mapped.final.predicted_error)
    if checked:
        figures["Cross-validation error"] = number(checked.rmse)
        figures["Inside 95% interval"] = f"{checked.coverage:.0%}"
    noisy = "a reading" if model.transform == "none" else f"a reading's {model.transform}"
    figures[f"Noise of {noisy}"] = number(mapped.posterior.noise_variance**0.5)
    figures["Kernel length"] = distance(model.space.length)
    if model.time:
        figures["Length in time"] = duration(model.time.length)
    return figure_list(figures)


def axes(mapped: SurveyMap) -> str:
    """Return a sentence that says what x and y are."""
    projection = mapped.survey.projection
    return axes_note(projection) if projection else "Axes are the survey's x and y."


def map_note(mapped: SurveyMap, frames: Sequence[Snapshot]) -> str:
    """Return how to read the maps, and in what way they are less than the whole survey."""
    count = len(mapped.rows)
    notes = [
        answer_note(mapped.objective),
        transform_note(mapped.fit.model.transform),
        "Dots are readings, in the colour of their values. The map averages them into "
        f"{counted(count, 'bin')} along the paths, and takes each bin as a sample."
        if mapped.readings
        else "Dots are samples, in the colour of their readings.",
        *sensor_notes(mapped),
        axes(mapped),
        "Point at a map for values.",
        stretch_note(mapped.area),
        pixel_note(frames[0].grid, mapped.grid),
    ]
    if len(frames) > 1:
        notes.append("Each map uses the samples after its time, as well as those before.")
        if count > QUICK_SAMPLES:
            notes.append(f"Maps before the last each rest on {QUICK_SAMPLES} samples, for speed.")
    if count > MOST_DOTS and not mapped.readings:
        notes.append("Only some of the samples are drawn.")
    return tag("p", " ".join(filter(None, notes)))


def verdict(mapped: SurveyMap) -> str:
    """Return how the map was cross-validated, or that it could not be."""
    if not (checked := mapped.fit.validation):
        return tag("p", "The samples are too few, or too alike, to check the map against them.")
    around = f", with all within typically {distance(checked.gap)} of it" if checked.gap else ""
    return tag(
        "p",
        f"Cross-validation held out each of {counted(len(checked.errors), 'sample')} in turn"
        f"{around}, and predicted it from the rest. The error is {number(checked.rmse)}, where the "
        f"readings' own standard deviation is {number(float(np.nanstd(mapped.survey.values)))}.",
    )


def model(mapped: SurveyMap) -> str:
    """Return the model as a mission's section, and which of its values were not given."""
    fitted = mapped.fit.fitted
    how = "Fitted to the samples" if mapped.fit.validation else "Guessed"
    note = f"{how}: {', '.join(fitted)}." if fitted else "Every value was given."
    return tag("pre", as_yaml({"model": mapped.fit.section})) + tag("p", note)


def samples(mapped: SurveyMap) -> str:
    """Return how many rows were used and skipped, and the range of the readings."""
    survey = mapped.survey
    counts = {f"skipped: {reason}": count for reason, count in mapped.skipped.items()}
    values = survey.values[np.isfinite(survey.values)]
    counts = {"used": len(values), **counts}
    counts["all"] = sum(counts.values())
    note = f"Readings run from {values.min():.6g} to {values.max():.6g}"
    if survey.times is not None:
        note += f", over {duration(float(np.ptp(survey.times)))}"
    rows = [(kind, f"{count:,}") for kind, count in counts.items()]
    return table(("Rows", "Count"), rows) + tag("p", f"{note}.")
