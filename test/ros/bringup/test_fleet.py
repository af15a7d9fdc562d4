"""Which processes a fleet has, and that sharing them changes no sample."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from field_estimation import InputError, run
from field_estimation.ros.bringup.fleet import Options, Role, prepare_live_fleet, share_out
from field_estimation.ros.isolation import loopback_variables
from ros_support import samples_in
from support import small_mission


def agents(count):
    return tuple(f"robot_{index}" for index in range(count))


@given(st.integers(1, 200), st.integers(1, 200))
def test_every_agent_runs_once_and_the_shares_are_even(count, processes):
    groups = share_out(agents(count), processes)
    sizes = [len(group) for group in groups]
    assert sorted(name for group in groups for name in group) == sorted(agents(count))
    assert len(groups) == min(count, processes)
    assert max(sizes) - min(sizes) <= 1


@pytest.mark.parametrize(("count", "cores", "expected"), [(20, 2, 20), (21, 2, 2), (300, 128, 20)])
def test_only_a_large_fleet_shares_by_default(count, cores, expected, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: cores)
    assert len(share_out(agents(count), None)) == expected


def test_no_processes_is_refused():
    with pytest.raises(InputError, match="1 or more"):
        share_out(agents(3), 0)


@pytest.mark.ros
@pytest.mark.slow
def test_robots_and_stations_that_share_processes_take_the_same_samples(tmp_path):
    mission = small_mission(robots__motion="unicycle", schedule__steps=3)
    local = run(mission, tmp_path / "local")
    shared = run(mission, tmp_path / "ros", engine="ros", processes=2)
    logs = {path.stem for path in (shared.folder / "logs").iterdir()}
    assert logs == {"agents_1", "agents_2", "field_server", "monitor", "simulator"}
    (names, rows), (shared_names, shared_rows) = samples_in(local.folder), samples_in(shared.folder)
    assert shared_names == names
    np.testing.assert_allclose(shared_rows, rows, rtol=0, atol=1e-6)
    assert shared.summary["messages"] == local.summary["messages"]


@pytest.mark.ros
def test_a_live_fleet_is_kept_to_itself_and_outlasts_its_agents(tmp_path):
    fleet = prepare_live_fleet(small_mission(), tmp_path, False, Options())
    by_name = {process.name: process for process in fleet.processes}
    assert loopback_variables().items() <= fleet.variables.items()
    assert all(process.parameters["use_sim_time"] for process in fleet.processes)
    assert by_name["robot_1"].parameters["pose_origin"] == "map"
    assert by_name["monitor"].parameters["autostart"]
    assert by_name.pop("monitor").role is Role.LEADS
    assert by_name.pop("field_server").role is Role.NEEDED
    assert {process.role for process in by_name.values()} == {Role.OPTIONAL}
