"""report.html: one page that holds all its own data, styles and scripts, and fetches nothing."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from field_estimation.formats.strict_json import strict_json


def write_page(path: Path, kind: str, name: str, data: Mapping[str, Any], **parts: str) -> None:
    """Write the page of a "mission" or a "survey", whose own sections are in <kind>.html.

    `parts` are the templates' HTML. The words and tables need no script; maps and charts do.
    """
    page = Template(_asset("page.html")).substitute(
        parts,
        kind=kind.capitalize(),
        name=escape(name),
        sections=Template(_asset(f"{kind}.html")).substitute(parts),
        style=_asset("page.css"),
        script="\n".join(map(_asset, ("common.js", "maps.js", "charts.js", "player.js"))),
        # With no "<", nothing in the data can end its element or open a comment.
        data=strict_json(data).replace("<", "\\u003c"),
    )
    # A file's name, and so a mission's, need not be valid Unicode.
    path.write_text(page, encoding="utf-8", errors="replace")


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets").joinpath(name).read_text(encoding="utf-8")
