"""Turning a table of arguments and a list of processes into what `ros2 launch` runs."""

import shlex
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from field_estimation.errors import InputError
from field_estimation.ros.bringup.fleet import Launch, Process, tether
from field_estimation.ros.bringup.launching import (
    Arguments,
    Values,
    ends_launch,
    flag,
    namespace,
    recorded,
    viewers,
)
from field_estimation.ros.bringup.recording import require_rosbag
from field_estimation.ros.bringup.supervisor import grace


def describe(arguments: Arguments, prepare: Callable[[Values], Launch]) -> LaunchDescription:
    """Declare the arguments, and start what `prepare` makes of them, in their namespace."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription(
        [*declarations, OpaqueFunction(function=_start, args=[arguments, prepare])]
    )


def _start(
    context: LaunchContext, arguments: Arguments, prepare: Callable[[Values], Launch]
) -> list[Action]:
    values = context.launch_configurations
    # These come first, so that a slip in them leaves no run folder behind.
    namespace(values)
    _require(["rviz2"] * flag(values, "rviz"))
    if record := "record" in arguments and flag(values, "record"):
        require_rosbag()
    launch = recorded(prepare(values), values) if record else prepare(values)
    context.extend_globals({f"field_estimation_{id(launch)}": launch})  # which keeps it alive
    processes = launch.processes + viewers(values, launch.mission_file)
    _require(process.package for process in processes)
    return [LogInfo(msg=launch.greeting), *(_action(each, launch, values) for each in processes)]


def _require(packages: Iterable[str | None]) -> None:
    for package in filter(None, set(packages)):
        try:
            get_package_prefix(package)
        except PackageNotFoundError:
            raise InputError(
                f"The ROS package {package} is not installed. Install "
                f"ros-$ROS_DISTRO-{package.replace('_', '-')}."
            ) from None


def _action(process: Process, launch: Launch, values: Values) -> Action:
    common: dict[str, Any] = {
        "additional_env": launch.variables,
        "prefix": shlex.join(tether(process)),
        "cwd": str(process.cwd) if process.cwd else None,
        "output": "screen",
        "sigterm_timeout": str(grace(process.name)),
        "on_exit": partial(_on_exit, process),
    }
    if process.package is None:
        command = [process.executable, *process.arguments]
        return ExecuteProcess(cmd=command, name=process.name, **common)
    return Node(
        package=process.package,
        executable=process.executable,
        name=process.name,
        exec_name=process.name,
        namespace=namespace(values, process.namespace),
        arguments=list(process.arguments),
        parameters=[each for each in (process.profile, process.parameters) if each],
        **common,
    )


def _on_exit(process: Process, event: ProcessExited, context: LaunchContext) -> list[Action]:
    if not context.is_shutdown and ends_launch(process, event.returncode):
        return [Shutdown(reason="the mission is over")]
    return []
