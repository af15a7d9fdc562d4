"""The command, the messages, the mission's keys, the profiles and the launch files."""

import json

import pytest

import field_estimation as fe
from field_estimation.cli.main import main
from release import surface
from release.surface import LOWER, MISSION, ROOT, UPPER, assert_holds, frozen

COMMANDS, MESSAGES, MISSIONS = frozen("commands"), frozen("messages"), frozen("missions")
PROFILES, LAUNCH = frozen("profiles"), frozen("launch")


def takes(now, then):
    """A list is of choices, which may grow or give way to any value."""
    if isinstance(then, list):
        return now == "value" or (isinstance(now, list) and set(then) <= set(now))
    return now == then


@pytest.mark.parametrize("name", COMMANDS)
def test_a_subcommand_takes_the_same_flags(name):
    then, now = COMMANDS[name], surface.command(name)
    assert [f for f, kind in then["flags"].items() if not takes(now["flags"].get(f), kind)] == []
    assert set(now["required"]) <= set(then["required"])
    assert len(now["positional"]) <= len(then["positional"])
    assert all(map(takes, now["positional"], then["positional"]))


def test_the_command_gives_the_same_statuses():
    assert main(["check", str(MISSION), "--quick", "--set", "seed=2"]) == 0
    assert main(["check", str(MISSION), "--quick", "--set", "seed=-1"]) == 2


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_is_the_same(name):
    """A new field counts as a change, as it alters the type's hash. A new message does not."""
    then, now = MESSAGES[name], surface.message(name)
    assert now["fields"] == then["fields"]
    assert set(then["constants"]) <= set(now["constants"])


def test_the_schema_accepts_all_that_it_did():
    path = ROOT / "field_estimation" / "mission" / "mission.schema.json"
    keys = surface.mission_keys(json.loads(path.read_text(encoding="utf-8")))
    assert [key for key in MISSIONS["keys"] if key not in keys] == []
    for key, then in MISSIONS["keys"].items():
        now = keys[key]
        assert set(now.get("required", ())) <= set(then.get("required", ())), key
        assert "default" not in then or now.get("default") == then["default"], key
        for word in {"type", "enum", *LOWER, *UPPER} & now.keys():
            if word == "type" and word not in then:  # its enum says as much
                continue
            assert word in then, f"{key} has a new {word}"
            if word in LOWER:
                assert now[word] <= then[word], key
            elif word in UPPER:
                assert now[word] >= then[word], key
            else:
                assert set(then[word]) <= set(now[word]), key


@pytest.mark.parametrize("name", MISSIONS["strategies"])
def test_a_strategy_takes_the_same_options(name):
    options = MISSIONS["strategies"][name]
    mission = name if name in MISSIONS["packaged"] else MISSION
    for chosen in [{}, *({key: value} for key in options for value in options[key])]:
        fe.load_mission(mission, {"strategy": {"name": name, **chosen}})


@pytest.mark.parametrize("name", MISSIONS["packaged"])
def test_a_packaged_mission_loads_by_name(name):
    fe.load_mission(name)


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_sets_the_same_parameters(name):
    assert_holds(surface.profile(name), PROFILES[name])


def test_the_launch_files_are_there():
    assert [name for name in LAUNCH if not (ROOT / "launch" / name).is_file()] == []


@pytest.mark.parametrize("name", LAUNCH)
def test_a_launch_file_takes_the_same_arguments(name):
    # The folder launch/ passes for a module of that name, so ask for what is inside ROS's.
    for module in ("launch.actions", "launch_ros.actions"):
        pytest.importorskip(module, reason="ROS's launch and launch_ros are not installed")
    then, now = LAUNCH[name], surface.launch_arguments(name)
    assert then.keys() <= now.keys()
    assert_holds(now, {key: default for key, default in then.items() if default is not None})
    assert [key for key in now if now[key] is None and key not in then] == []
