"""The subcommand `map`."""

import argparse
import re

from field_estimation.cli.common import add_out, add_set
from field_estimation.mapper import make_map
from field_estimation.mission.document import parse_overrides
from field_estimation.results.outcome import describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    parser.add_argument(
        "source",
        metavar="TABLE_OR_BAG",
        help="a table or GPX file, a folder of them, a bag or a run folder",
    )
    parser.add_argument(
        "--mission",
        help="a mission, or only its area, model, map, sensor or objective",
    )
    parser.add_argument(
        "--value", metavar="COLUMN|TOPIC.FIELD", help="what to map, where there is a choice"
    )
    parser.add_argument("--pose", metavar="TOPIC", help="a bag's positions: a topic, or tf[:FRAME]")
    parser.add_argument(
        "--columns",
        type=_roles,
        metavar="ROLE=NAME,...",
        help="a table's x, y, lat, lon, t, date or robot, by name or by number from 1",
    )
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="map only such rows of a table; also <, <=, >, >= and !=; may be repeated",
    )
    parser.add_argument(
        "--at", metavar="POINTS.csv", help="the points of map.csv, in place of the grid"
    )
    add_out(parser)
    add_set(parser, "model.noise_variance=0.01")


def _roles(text: str) -> dict[str, str]:
    """Split at each comma that a role follows, as a column's name may hold one too."""
    parts = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", text)]
    if not all(equals for _, equals, _ in parts):
        raise argparse.ArgumentTypeError("write ROLE=NAME, such as x=east,y=north.")
    return {role.strip(): name.strip() for role, _, name in parts}


def execute(arguments: argparse.Namespace) -> None:
    """Make the map, and print its outcome."""
    finished = make_map(
        arguments.source,
        arguments.out,
        mission=arguments.mission,
        overrides=parse_overrides(arguments.set),
        value=arguments.value,
        pose=arguments.pose,
        columns=arguments.columns,
        where=arguments.where,
        at=arguments.at,
        overwrite=arguments.overwrite,
    )
    print(describe(finished.summary, finished.folder))
