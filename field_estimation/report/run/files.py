"""A run's report.html and map.png."""

from pathlib import Path

from matplotlib.figure import Figure

from field_estimation.formats.yaml_text import as_yaml
from field_estimation.report import style
from field_estimation.report.figures import draw_map
from field_estimation.report.page.answer import answer_data
from field_estimation.report.page.maps import frame_data
from field_estimation.report.page.markup import tag
from field_estimation.report.page.template import write_page
from field_estimation.report.run import text
from field_estimation.report.run.charts import charts_of
from field_estimation.report.run.maps import frames_of, overlay_data
from field_estimation.results.fleet_view import running_stations
from field_estimation.results.obstacles import findings
from field_estimation.results.result import Result
from field_estimation.wording import counted, number


def write_report(result: Result, path: Path) -> None:
    """Write the page."""
    mission = result.mission
    frames, most = frames_of(result)
    maps = frame_data(result.map_data, frames, result.model.variance)
    maps["steps"] = mission.schedule.steps
    maps["answer"] = answer_data(result.answer, mission.area, frames)
    write_page(
        path,
        "mission",
        mission.name,
        {"map": maps, "fleet": overlay_data(result, frames), "charts": charts_of(result, frames)},
        headline=text.headline(result),
        figures=text.key_figures(result),
        warnings=text.warnings(result),
        map_note=text.map_note(result, frames, most),
        traffic=text.traffic(result),
        faults=text.faults(result),
        mission=tag("pre", as_yaml(mission.document)),
    )


def map_figure(result: Result) -> Figure:
    """Return the map at the last step, with the fleet."""
    final, mission = result.final, result.mission
    stations = running_stations(result.record).values()
    title = (
        f"{counted(len(mission.robots.names), 'robot')}, "
        f"{text.evidence(result)}: "
        + (f"RMSE {number(final.rmse)}, " if final.rmse is not None else "")
        + f"predicted error {number(final.predicted_error)}"
    )
    detail = (
        f"Strategy {mission.strategy}, step {final.step} of {mission.schedule.steps}. "
        f"Lines are paths{', triangles stations' if stations else ''} and dots "
        f"{'readings' if result.map_data.readings else 'samples'}. "
        + style.axes_note(mission.projection)
    )
    parts = (style.stretch_note(mission.area), style.trail_note(final.step))
    obstacles = [(each.points, each.last_step >= final.step) for each in findings(result.record)]
    found = "Squares are obstacles that were found, grey if gone." * bool(obstacles)
    notes = " ".join(filter(None, (*parts, *text.stream_notes(result), found)))
    since = mission.schedule.due(final.step - style.TRAIL)
    header = title, detail, notes
    return draw_map(result.map_data, final, result.answer, header, stations, since, obstacles)
