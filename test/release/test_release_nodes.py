"""The executables, and the parameters, topics and services of real nodes."""

import os

import pytest

import field_estimation as fe
from release.graph import executable, running
from release.surface import MISSION, assert_holds, bag_topics, frozen

ROS = frozen("nodes")


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        running(tmp_path_factory.mktemp("nodes"), patch) as found,
    ):
        yield found


@pytest.mark.ros
def test_the_executables_are_installed():
    assert [name for name in ROS["executables"] if not os.access(executable(name), os.X_OK)] == []


@pytest.mark.ros
@pytest.mark.parametrize("node", ROS["nodes"])
def test_a_node_has_the_same_parameters_topics_and_services(graph, node):
    then = dict(ROS["nodes"][node])
    defaults, parameters = then.pop("parameters"), graph.parameters(node)
    assert "mission" in parameters
    assert {key: type(parameters.get(key)) for key in defaults} == {
        key: type(value) for key, value in defaults.items()
    }
    assert {key: parameters[key] for key in defaults} == pytest.approx(defaults)

    def missing():
        now = graph.offers(node)
        return [(role, *each) for role in then for each in then[role].items() - now[role].items()]

    graph.wait(lambda: not missing(), 20)
    assert missing() == []


@pytest.mark.parametrize("strategy", ROS["recorded"])
def test_a_strategy_speaks_on_the_same_topics(strategy, tmp_path):
    case = ROS["recorded"][strategy]
    mission = fe.load_mission(MISSION, case["overrides"])
    assert_holds(bag_topics(fe.run(mission, tmp_path, record=True).folder / "bag"), case["topics"])
