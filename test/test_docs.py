"""The manual's links lead somewhere, the files that it names exist, and its map is the code's."""

import re
import subprocess
import sys
from urllib.parse import unquote

import pytest

from support import ROOT

MANUAL = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
PAGES = [*MANUAL, *sorted(ROOT.glob("test/**/*.md"))]
CONTRIBUTING = ROOT / "CONTRIBUTING.md"
PACKAGE = ROOT / "field_estimation"
SOURCES = "benchmarks|config|docs|field_estimation|launch|msg|test|tools"

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@every_page
def test_every_relative_link_and_anchor_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


@every_page
def test_every_source_path_exists(page):
    text = page.read_text("utf-8")
    paths = re.findall(rf"(?<![\w/.])(?:{SOURCES})/[\w/.-]*[\w/]", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []
    modules = re.findall(r"`(\w+/[\w/]+\.py)`", text)
    assert [m for m in modules if not ((ROOT / m).exists() or (PACKAGE / m).exists())] == []


def test_the_readme_links_to_every_page():
    linked = {ROOT / path for path in re.findall(r"\]\(([^)#]+\.md)", prose(ROOT / "README.md"))}
    assert set(MANUAL) - linked == {ROOT / "README.md"}


def test_the_map_of_the_code_lists_the_layers_that_are_enforced():
    section = prose(CONTRIBUTING).split("## The map of the code")[1].split("\n## ")[0]
    rows = re.findall(r"(?m)^\| (`.*?) \|", section)
    layers = re.search(r"(?s)\nlayers = \[(.*?)\]", (ROOT / "pyproject.toml").read_text())[1]
    assert [re.findall(r"`(\w+)", row) for row in rows] == [
        layer.split(" | ") for layer in re.findall(r'"(.*)"', layers)
    ]


def test_the_example_of_an_agent_runs():
    (example,) = re.findall(r"(?s)```python\n(.*?)```", CONTRIBUTING.read_text("utf-8"))
    # In a process of its own, as bags record every kind of message that has been defined.
    subprocess.run([sys.executable, "-c", example], cwd=ROOT, check=True, timeout=60)
