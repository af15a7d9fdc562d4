import platform
from dataclasses import replace

import pytest

from workspace.host import Ros, choose_ros, find_host, require_tools, why_no_wheels
from workspace.stage import SetupError


@pytest.mark.parametrize("version", ["3.10.0", "3.14.2"])
def test_wheels_serve_the_oldest_and_newest_python(host, version):
    assert choose_ros(replace(host, version=version, glibc="2.28")) is Ros.WHEELS


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"machine": "aarch64"}, "Linux on aarch64"),
        ({"system": "Darwin", "glibc": ""}, "Darwin on x86_64"),
        ({"glibc": "2.9"}, "glibc 2.9"),
        ({"glibc": ""}, "Linux without glibc"),
        ({"version": "3.15.0"}, "CPython 3.15"),
        ({"implementation": "PyPy"}, "PyPy 3.12"),
        ({"free_threaded": True}, "free-threaded Python"),
    ],
)
def test_other_platforms_get_the_local_engine_unless_ros_is_sourced(host, change, reason):
    other = replace(host, **change)
    assert why_no_wheels(other) == reason
    assert choose_ros(other) is Ros.NONE
    assert choose_ros(replace(other, has_rclpy=True)) is Ros.SOURCED


def test_everything_missing_is_named_with_one_apt_line(host, tmp_path):
    bare = replace(host, has_venv=False, has_headers=False)
    with pytest.raises(SetupError, match=r"venv.*C\+\+ compiler.*CMake.*Python\.h") as caught:
        require_tools(bare, {"PATH": str(tmp_path)})
    assert "apt install python3.12-venv build-essential cmake python3.12-dev" in str(caught.value)


def test_the_local_engine_needs_no_compiler(host, tmp_path):
    require_tools(replace(host, machine="aarch64", has_headers=False), {"PATH": str(tmp_path)})


def test_the_running_python_is_described():
    host = find_host({})
    assert host.version == platform.python_version()
    assert not host.has_rclpy


def test_a_sourced_ros_without_rclpy_is_an_error(tmp_path):
    with pytest.raises(SetupError, match="cannot import rclpy"):
        find_host({"AMENT_PREFIX_PATH": str(tmp_path)})
