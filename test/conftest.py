import os
import shutil
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["finished_run"]

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where the outside programs were installed on purpose, their tests may not skip."""
    report = yield
    required = os.environ.get("FIELD_ESTIMATION_REQUIRE_PROGRAMS")
    if report.skipped and required and item.get_closest_marker("needs"):
        report.outcome, report.longrepr = "failed", f"It must not skip here. {report.longrepr[2]}"
    return report


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        if missing := [program for program in marker.args if not shutil.which(program)]:
            pytest.skip(f"{' and '.join(missing)} is not installed")
    if item.get_closest_marker("ros") is None:
        return
    if not (find_spec("rclpy") and find_spec("field_estimation.msg")):
        reason = "rclpy or the built messages are missing: run `make test`"
        if os.environ.get("FIELD_ESTIMATION_REQUIRE_ROS"):
            pytest.fail(reason)
        pytest.skip(reason)


@pytest.fixture(autouse=True, scope="session")
def _ros_home(tmp_path_factory):
    """Keep nodes' logs, and live robots' samples, out of the user's home."""
    os.environ["ROS_HOME"] = str(tmp_path_factory.mktemp("ros_home"))
