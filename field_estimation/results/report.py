"""report.html: one page that holds all its own data, styles and scripts, and fetches nothing."""

from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from field_estimation.results.page import text
from field_estimation.results.page.charts import accuracy_charts, network_charts
from field_estimation.results.page.frames import frames_of
from field_estimation.results.page.maps import fleet_data, map_data
from field_estimation.results.result import Result
from field_estimation.results.strict_json import strict_json


def write_report(result: Result, path: Path) -> None:
    """Write the page. Its words and tables need no script; its maps and charts do."""
    frames = frames_of(result)
    data = {
        "map": map_data(result.mission, frames),
        "fleet": fleet_data(result.record, [frame.step for frame in frames]),
        # The last point is on the mission's own grid, so that it is the summary's figure.
        "charts": {
            "accuracy": accuracy_charts(result.mission, [*frames[:-1], result.final]),
            "network": network_charts(result.record, frames),
        },
    }
    page = Template(_asset("page.html")).substitute(
        name=escape(result.mission.name),
        headline=text.headline(result),
        figures=text.key_figures(result),
        warnings=text.warnings(result),
        map_note=text.map_note(result, frames),
        traffic=text.traffic(result),
        faults=text.faults(result),
        mission=text.mission_as_used(result),
        style=_asset("page.css"),
        script="\n".join(map(_asset, ("common.js", "maps.js", "charts.js", "player.js"))),
        # With no "<", nothing in the data can end its element or open a comment.
        data=strict_json(data).replace("<", "\\u003c"),
    )
    # A file's name, and so a mission's, need not be valid Unicode.
    path.write_text(page, encoding="utf-8", errors="replace")


def _asset(name: str) -> str:
    return files(f"{__package__}.page").joinpath(name).read_text(encoding="utf-8")
