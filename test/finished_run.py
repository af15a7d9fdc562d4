"""Fixtures: a small finished run, its result, and its report."""

import json
from html.parser import HTMLParser

import pytest

from field_estimation.local.engine import LocalEngine
from field_estimation.network.messages import FleetMessage, Sample
from field_estimation.report.run.files import write_report
from field_estimation.results.record import Record
from field_estimation.results.result import Result
from support import small_mission


@pytest.fixture(scope="session")
def run():
    """A small adaptive run in which one robot stops: its record, and every fleet message."""
    mission = small_mission(faults=[{"target": "robot_2", "event": "stop", "after_step": 3}])
    heard = []
    record = LocalEngine(mission, heard.append).run()
    return record, [message for message in heard if isinstance(message, FleetMessage)]


@pytest.fixture(scope="session")
def result(run):
    return Result(run[0])


@pytest.fixture(scope="session")
def result_of():
    """Return the result of a mission of which only rows (step, robot, x, y, value) were heard."""

    def build(mission, rows):
        record = Record(mission, "local")
        for step, robot, x, y, value in rows:
            t, name = mission.schedule.due(step), f"robot_{robot}"
            who = {"sender": name, "checksum": mission.checksum}
            record.receive(Sample(stamp=t, step=step, t=t, x=x, y=y, value=value, **who))
        return Result(record)

    return build


class Page(HTMLParser):
    """A report as a browser would split it: its tags, its visible text and its data."""

    def __init__(self, path):
        super().__init__()
        self.path, self.tags, self.text, self.data = path, [], "", None
        self._inside = None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._inside = dict(attrs).get("type", tag)

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        if self._inside == "application/json":
            self.data = json.loads(data, parse_constant=pytest.fail)
        elif self._inside not in ("script", "style"):
            self.text += data + "|"


@pytest.fixture
def page_of(tmp_path):
    def write(result):
        write_report(result, tmp_path / "report.html")
        return Page(tmp_path / "report.html")

    return write
