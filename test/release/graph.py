"""Starting the installed executables, and asking them over DDS what they offer."""

import os
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from release.surface import MISSION

LIMIT = 60
#: Each node's executable and parameters. The fleets are incomplete, so neither ever starts.
NODES = {
    "live/robot_1": ("robot", {}),
    "live/station_1": ("station", {}),
    "live/monitor": ("monitor", {}),
    "lockstep/robot_1": ("robot", {"lockstep": "true"}),
    "lockstep/simulator": ("simulator", {"lockstep": "true"}),
    "lockstep/field_server": ("field_server", {"lockstep": "true"}),
}
#: Clear of the domains that simulated fleets choose from.
DOMAIN = 40 + os.getpid() % 20
LOOPBACK = {
    "ROS_DOMAIN_ID": str(DOMAIN),
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}
PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE", "CYCLONEDDS_URI")


def executable(name):
    """Return the file that `ros2 run field_estimation NAME` runs."""
    from ament_index_python import get_package_prefix

    return Path(get_package_prefix("field_estimation"), "lib", "field_estimation", name)


class Graph:
    """A user's own node. Names are given and returned relative to their fleet's namespace."""

    def __init__(self, node, executor, top, folder):
        self._node, self._executor, self._top, self._folder = node, executor, top, folder

    def wait(self, condition, limit=LIMIT):
        deadline = time.monotonic() + limit
        while not condition() and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.05)
        return condition()

    def offers(self, path):
        """Return the type of each topic and service of a node, as far as they are discovered."""
        fleet, name = path.split("/")
        node, space = self._node, f"{self._top}/{fleet}"
        if (name, space) not in node.get_node_names_and_namespaces():
            return {"publishes": {}, "subscribes": {}, "serves": {}}
        return {
            role: {topic.removeprefix(f"{space}/"): kinds[0] for topic, kinds in ask(name, space)}
            for role, ask in (
                ("publishes", node.get_publisher_names_and_types_by_node),
                ("subscribes", node.get_subscriber_names_and_types_by_node),
                ("serves", node.get_service_names_and_types_by_node),
            )
        }

    def parameters(self, path):
        from rcl_interfaces.srv import GetParameters, ListParameters
        from rclpy.parameter import parameter_value_to_python

        names = self._call(ListParameters, f"{path}/list_parameters").result.names
        values = self._call(GetParameters, f"{path}/get_parameters", names=names).values
        found = dict(zip(names, map(parameter_value_to_python, values), strict=True))
        return {
            name: value.replace(str(self._folder), "$ROS_HOME") if isinstance(value, str) else value
            for name, value in found.items()
        }

    def _call(self, kind, service, **request):
        client = self._node.create_client(kind, f"{self._top}/{service}")
        assert self.wait(client.service_is_ready), f"nothing serves {service}"
        for _ in range(LIMIT // 2):  # a reply can outrun discovery, and be lost
            answer = client.call_async(kind.Request(**request))
            if self.wait(answer.done, 2):
                return answer.result()
        raise AssertionError(f"{service} does not answer")


@contextmanager
def running(folder, monkeypatch):
    """Start NODES on loopback, and yield the Graph. They are killed at the end."""
    import rclpy
    from field_estimation.msg import Reading
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry
    from rclpy.executors import SingleThreadedExecutor

    for name, value in (LOOPBACK | {"ROS_HOME": str(folder)}).items():
        monkeypatch.setenv(name, value)
    for name in PROFILES:
        monkeypatch.delenv(name, raising=False)
    top = f"/release_{os.getpid()}"
    with ExitStack() as ending:
        for path, (program, parameters) in NODES.items():
            fleet, name = path.split("/")
            words = ["--ros-args", "-r", f"__node:={name}", "-r", f"__ns:={top}/{fleet}"]
            for key, value in ({"mission": MISSION} | parameters).items():
                words += ["-p", f"{key}:={value}"]
            child = subprocess.Popen([executable(program), *words], cwd=folder)
            ending.callback(child.wait)
            ending.callback(child.kill)
        context = rclpy.Context()
        context.init(domain_id=DOMAIN)
        ending.callback(context.try_shutdown)
        node = rclpy.create_node("user", namespace=top, context=context)
        ending.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        ending.callback(executor.shutdown)
        executor.add_node(node)
        # A live robot takes its hardware's types from whatever is at the other end.
        node.create_publisher(Odometry, "live/robot_1/odom", 1)
        node.create_publisher(Reading, "live/robot_1/reading", 1)
        node.create_subscription(Twist, "live/robot_1/cmd_vel", lambda _: None, 1)
        yield Graph(node, executor, top, folder)
