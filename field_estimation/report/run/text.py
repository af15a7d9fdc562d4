"""The report's words and tables for a run, as HTML."""

from collections.abc import Sequence

from field_estimation.network.messages import FleetMessage, Tile
from field_estimation.registry import reads_map
from field_estimation.report.page.answer import headline_of
from field_estimation.report.page.markup import bullets, figure_list, table, tag, warning_box
from field_estimation.report.style import (
    answer_note,
    axes_note,
    lag_note,
    pixel_note,
    readings_note,
    stretch_note,
    trail_note,
    transform_note,
)
from field_estimation.results.answers.wording import answer_figures
from field_estimation.results.failures import failures
from field_estimation.results.fleet_view import running_stations
from field_estimation.results.result import Result
from field_estimation.results.snapshot import Snapshot
from field_estimation.wording import counted, distance, duration, number

#: Coverage below this is worth a warning, though one run can reach it by chance.
_POOR_COVERAGE = 0.75
_TELEMETRY = {kind.topic for kind in FleetMessage.__subclasses__() if kind.telemetry}


def evidence(result: Result) -> str:
    """Return what the map is made from, such as "1,200 readings"."""
    return counted(result.usable, "reading" if result.map_data.readings else "sample")


def stream_notes(result: Result) -> list[str]:
    """Return sentences, which may be empty, on how a stream's readings are drawn and mapped."""
    if not result.map_data.readings:
        return []
    return [readings_note(result.usable), lag_note(result.mission.sensor.lag)]


def headline(result: Result) -> str:
    """Return what was done and how well, in plain words."""
    mission, final = result.mission, result.final
    stations = len(running_stations(result.record))
    robots = counted(len(mission.robots.names), "robot")
    title = f"{robots} mapped {distance(*mission.area.size)} from {evidence(result)}"
    if not result.usable:
        title = f"{robots} took no usable reading, so this map is only the model's prior"
    expected = number(final.predicted_error)
    if final.rmse is None:
        quality = (
            f"The map expects to be off by about {expected}, in the units of the readings. "
            "The true field is not known, so that figure rests on the model."
        )
    else:
        quality = (
            f"The map is off by {number(final.rmse)} (root mean square, in the units of the "
            f"readings), where it expected {expected}. Its 95% intervals hold the truth over "
            f"{final.coverage:.0%} of the area."
        )
    how = (
        f"Strategy {mission.strategy} ran for {counted(final.step, 'step')} "
        f"({duration(mission.schedule.due(final.step))} of mission time) with "
        f"{counted(stations, 'station') if stations else 'no stations'}, "
        f"on the {result.record.engine} engine."
    )
    return headline_of(result.summary, title, f"{quality} {how}")


def key_figures(result: Result) -> str:
    """Return the few numbers by which runs are compared."""
    final, summary = result.final, result.summary
    figures = answer_figures(summary)
    if final.rmse is not None:
        figures["Error (RMSE)"] = number(final.rmse)
    figures["Predicted error"] = number(final.predicted_error)
    if final.coverage is not None:
        figures["Inside 95% interval"] = f"{final.coverage:.0%}"
    if "objective" not in summary:
        figures["Mean variance"] = number(summary["mean_variance"])
        figures["Worst variance"] = number(summary["max_variance"])
    figures["Sent"] = _bytes(summary["bytes"])
    return figure_list(figures)


def warnings(result: Result) -> str:
    """Return what to know before trusting the map, or nothing."""
    final, found = result.final, list(result.summary["warnings"])
    if final.coverage is not None and final.coverage < _POOR_COVERAGE:
        found.append(
            f"The 95% intervals hold the truth over only {final.coverage:.0%} of the area, so the "
            "map is surer than it should be. That can be chance, or the model's length may be too "
            "long, or its variance or noise too low."
        )
    return warning_box(found)


def map_note(result: Result, frames: Sequence[Snapshot], most: int | None) -> str:
    """Return how to read the maps, and in what way they are less than the whole run."""
    grid, last = frames[0].grid, result.final.step
    used, limit = "samples", f"{most or 0:,}"
    if result.map_data.readings:
        used, limit = "readings, averaged into bins along the tracks", f"{limit} bins"
    notes = [
        answer_note(result.objective),
        transform_note(result.model.transform),
        f"The last map uses all {used}. Those before it, in the charts too, use at most {limit}."
        if most
        else f"Each map uses all {used}{',' * (used != 'samples')} up to its step.",
        *stream_notes(result),
        axes_note(result.mission.projection),
        "Point at a map for values.",
        stretch_note(result.mission.area),
        trail_note(last),
    ]
    if len(frames) < last:
        notes.append(f"The slider shows {len(frames)} of {counted(last, 'step')}.")
    notes.append(pixel_note(grid, result.final.grid))
    return tag("p", " ".join(filter(None, notes)))


def traffic(result: Result) -> str:
    """Return the table of what was sent on each topic."""
    sent, summary = result.record.traffic(), result.summary
    if not sent:
        return tag("p", "No agent reported what it sent.")
    totals = {**sent, "all": (summary["messages"], summary["bytes"])}
    rows = [
        (topic, f"{messages:,}", _bytes(payload), _bytes(payload / result.final.step))
        for topic, (messages, payload) in totals.items()
    ]
    note = (
        f"A step took {number(summary['rounds_per_step'])} rounds on average. Bytes are payload, "
        "without the transport's headers or retransmissions. A step that an agent did not finish "
        "is not counted."
    )
    needless = _TELEMETRY - {Tile.topic} if reads_map(result.mission) else _TELEMETRY
    if telemetry := [topic for topic in sent if topic in needless]:
        note += f" The fleet works without what is for the monitor alone: {', '.join(telemetry)}."
    return table(("Topic", "Messages", "Bytes", "Bytes a step"), rows) + tag("p", note)


def faults(result: Result) -> str:
    """Return what failed, and when."""
    found = failures(result.record)
    return bullets(found) if found else tag("p", "None. Every robot sent a sample at every step.")


def _bytes(count: float) -> str:
    size, unit = next(
        (each for each in ((1e9, "GB"), (1e6, "MB"), (1e3, "kB")) if count >= each[0]), (1, "B")
    )
    return f"{number(count / size)} {unit}"
