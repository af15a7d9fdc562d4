from dataclasses import replace

from workspace.environment import deactivated


def test_an_active_environment_is_not_taken_for_a_sourced_ros(env):
    restored = deactivated(env.run_variables(), env.root)
    assert "AMENT_PREFIX_PATH" not in restored
    assert restored["PATH"] == env.inherited["PATH"]


def test_the_build_overlays_a_sourced_ros(env):
    sourced = replace(
        env, host=replace(env.host, has_rclpy=True), inherited={"AMENT_PREFIX_PATH": "/opt/ros/x"}
    )
    packages = sourced.install / "lib/python3.12/site-packages"
    packages.mkdir(parents=True)
    variables = sourced.run_variables()
    assert variables["AMENT_PREFIX_PATH"] == f"{sourced.install}:/opt/ros/x"
    assert variables["PYTHONPATH"] == str(packages)
    assert sourced.folder != env.folder


def test_ros_is_required_only_where_it_was_set_up(env):
    local = replace(env, host=replace(env.host, machine="aarch64"))
    assert env.run_variables()["FIELD_ESTIMATION_REQUIRE_ROS"] == "1"
    assert "FIELD_ESTIMATION_REQUIRE_ROS" not in local.run_variables()
