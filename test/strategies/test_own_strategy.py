"""The manual's example of a strategy from another package, installed as pip would."""

import re
from configparser import ConfigParser

import numpy as np
import pytest

from field_estimation import InputError, registry, run
from field_estimation.network.messages import Tile
from fleet import Run
from support import ROOT, small_mission


@pytest.fixture
def install(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "own-strategy.md").read_text()
    (code, hopeful), (project,) = (
        re.findall(f"```{kind}\n(.*?)```", page, re.S) for kind in ("python", "toml")
    )
    group, offered = re.search(r'entry-points\."(.*)"\]\n(.*)', project).groups()

    def install(line=offered):
        (tmp_path / "farthest.py").write_text(code)
        (tmp_path / "hopeful.py").write_text(hopeful)
        about = tmp_path / "farthest-0.1.dist-info"
        about.mkdir()
        (about / "METADATA").write_text("Metadata-Version: 2.1\nName: farthest\nVersion: 0.1\n")
        points = ConfigParser()
        points.read_string(f"[{group}]\n" + line.replace('"', ""))
        with (about / "entry_points.txt").open("w") as file:
            points.write(file)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")

    yield install
    registry._installed_strategy.cache_clear()


def test_it_keeps_the_limits_and_beats_standing_still(install):
    install()
    mission = small_mission(strategy={"name": "farthest"}, schedule__steps=10)
    assert mission.options == {"name": "farthest", "memory": 200}
    moving, still = Run(mission), Run(small_mission(strategy__name="static", schedule__steps=10))
    moving.assert_within_limits()
    assert moving.result.score < 0.6 * still.result.score


def test_its_name_and_options_are_checked(install):
    install()
    with pytest.raises(InputError, match="Did you mean 'farthest'"):
        small_mission(strategy={"name": "farthes"})
    with pytest.raises(InputError, match=r"strategy\.memory must be at least 1"):
        small_mission(strategy={"name": "farthest", "memory": 0})


@pytest.mark.parametrize(
    ("target", "words"),
    [("no_such_module:STRATEGY", "cannot be loaded"), ("farthest:FarthestRobot", "must be a")],
)
def test_a_broken_entry_point_is_named(install, target, words):
    install(f"farthest = {target}")
    with pytest.raises(InputError, match=words):
        small_mission(strategy={"name": "farthest"})


@pytest.mark.ros
def test_it_runs_as_ros_nodes(install, tmp_path):
    install()
    small = {"robots__count": 2, "stations__count": 1, "schedule__steps": 3}
    mission = small_mission(strategy={"name": "farthest"}, **small)
    on_ros = run(mission, tmp_path / "run", engine="ros").summary
    assert on_ros["rmse"] == pytest.approx(Run(mission).result.summary["rmse"])


def test_one_that_asks_is_given_its_cell_of_the_tiles_of_the_step_before(install, monkeypatch):
    install("hopeful = hopeful:STRATEGY")
    mission = small_mission(strategy={"name": "hopeful"}, objective={"kind": "maximum"})
    robot, seen = registry.find_strategy("hopeful").robot, []
    choose = robot.choose
    monkeypatch.setattr(robot, "choose", lambda self, here: seen.append(here) or choose(self, here))
    tiles = Run(mission).said(Tile)
    assert not mission.notes
    assert len(seen) == 12
    for here in seen:
        sent = [np.c_[t.points, t.mean, t.variance] for t in tiles if t.step == here.step - 1]
        rows = np.vstack([np.empty((0, 4)), *sent])
        gaps = np.linalg.norm(rows[:, None, :2] - [here.position, *here.others.values()], axis=-1)
        given = np.c_[here.map.points, here.map.mean, here.map.variance]
        assert sorted(given.tolist()) == sorted(rows[gaps.argmin(axis=1) == 0].tolist())
        assert bool(len(given)) == (here.step > 1)
    assert Tile not in registry.make_agent("robot_1", small_mission()).hears


@pytest.mark.ros
@pytest.mark.slow
def test_one_that_reads_the_map_does_the_same_as_ros_nodes_on_a_lossy_radio(install, tmp_path):
    install("hopeful = hopeful:STRATEGY")
    small = {"robots__count": 2, "radio": {"delay": 0.005, "loss": 0.2}, "schedule__steps": 4}
    mission = small_mission(strategy={"name": "hopeful"}, objective={"kind": "maximum"}, **small)
    on_ros = run(mission, tmp_path / "run", engine="ros").summary
    assert on_ros["rmse"] == pytest.approx(Run(mission).result.summary["rmse"])
