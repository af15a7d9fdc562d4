"""A simulated fleet, one process a node. It ends when the mission does."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from field_estimation.ros.launching import SIM_ARGUMENTS, simulated_fleet


def _on_exit(event: ProcessExited, context: LaunchContext) -> list[Action]:
    if context.is_shutdown:
        return []
    if event.returncode or not event.process_name.startswith("monitor"):
        raise RuntimeError(f"{event.process_name} ended before the mission was over.")
    return [Shutdown(reason="the mission is over")]


def _start(context: LaunchContext) -> list[Action]:
    fleet = simulated_fleet(context.launch_configurations)
    context.extend_globals({"fleet": fleet})  # its claim on the domain lasts as long as it does
    nodes = [
        Node(
            package="field_estimation",
            executable=process.executable,
            name=process.name,
            exec_name=process.name,
            parameters=[process.parameters],
            additional_env=fleet.variables,
            output="screen",
            sigterm_timeout="300" if process.executable == "monitor" else "10",
            on_exit=_on_exit,
        )
        for process in fleet.processes
    ]
    return [LogInfo(msg=fleet.whereabouts), *nodes]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the fleet that they describe."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in SIM_ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_start)])
