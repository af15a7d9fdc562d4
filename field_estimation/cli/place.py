"""The subcommand `place`."""

import argparse

from field_estimation.cli.common import add_mission, add_out, progress
from field_estimation.errors import InputError
from field_estimation.export.folder import empty_folder, writing_to
from field_estimation.export.tables import write_places
from field_estimation.formats.strict_json import strict_json
from field_estimation.mission.document import parse_overrides
from field_estimation.model.design import multicenter
from field_estimation.registry import load_mission
from field_estimation.report.figures import save_figure
from field_estimation.studies.place import CENTRES, STARTS, place
from field_estimation.studies.place_figure import draw_placement
from field_estimation.studies.study import new_figure
from field_estimation.wording import counted

_WRITTEN = ("positions.csv", "positions.png", "summary.json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    add_mission(parser)
    parser.add_argument(
        "--by",
        choices=CENTRES,
        required=True,
        help="circumcenter leaves no place far from a sensor; incenter keeps sensors far from "
        "each other and the edge",
    )
    parser.add_argument(
        "--starts", type=int, default=STARTS, metavar="N", help=f"how many (default: {STARTS})"
    )
    add_out(parser)


def execute(arguments: argparse.Namespace) -> None:
    """Place one sensor for each of the mission's robots, and write where."""
    by, starts = arguments.by, arguments.starts
    if starts < 1:
        raise InputError(f"--starts must be 1 or more, not {starts}.")
    # The mission's own strategy plays no part, so it gets no say in whether the mission is good.
    overrides = parse_overrides(arguments.set)
    if not load_mission(
        arguments.mission, {**overrides, "strategy": {"name": "static"}}
    ).area.is_convex:
        raise InputError(
            f"{arguments.mission}: place needs a convex area with no holes, because it moves each "
            "sensor to the centre of a convex cell. Give a convex part of it as area.polygon."
        )
    mission = load_mission(arguments.mission, {**overrides, "strategy": {"name": by}})
    corners, robots = mission.area.corners, mission.robots
    folder = empty_folder(f"{mission.name}-{by}", arguments.out, arguments.overwrite, _WRITTEN)
    with progress("start", starts) as on_start:
        sites = place(
            corners,
            len(robots.names),
            by,
            starts=starts,
            seed=mission.seed,
            clearance=robots.clearance,
            separation=robots.separation,
            parallel=True,
            on_start=on_start,
        )
    summary = {
        "format": 1,
        "by": by,
        "sensors": len(sites),
        "starts": starts,
        "seed": mission.seed,
        "covering_radius": multicenter.covering_radius(corners, sites),
        "packing_radius": multicenter.packing_radius(corners, sites),
        "packing_index": multicenter.packing_index(corners, sites),
        "max_error_variance": multicenter.max_error_variance(corners, sites, mission.model),
    }
    width, height = mission.area.size
    figure = new_figure(8, min(max(7 * height / width, 2), 8) + 1.3)
    draw_placement(figure.add_subplot(), corners + mission.origin, sites + mission.origin, by)
    columns = dict(zip("xy", (sites + mission.origin).T, strict=True))
    with writing_to(folder):
        write_places(folder / "positions.csv", columns, mission.projection)
        (folder / "summary.json").write_text(strict_json(summary, indent=2) + "\n")
        save_figure(figure, folder / "positions.png")
    print(
        f"{counted(len(sites), 'sensor')} by {by}, the best of {counted(starts, 'start')}: "
        f"covering radius {summary['covering_radius']:.6g} m, "
        f"packing radius {summary['packing_radius']:.6g} m.\nPositions: {folder / 'positions.csv'}"
    )
