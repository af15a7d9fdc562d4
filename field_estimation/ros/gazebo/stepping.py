"""Holding Gazebo's world still, and letting it go on by a few steps of its physics at a time."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any
from xml.etree import ElementTree

from field_estimation.ros.live.pacing import TICK

#: The type as which ros_gz_bridge offers a world's control service.
CONTROL_TYPE = "ros_gz_interfaces/srv/ControlWorld"
#: The speed within a tick. Gazebo's loop turns as fast between ticks, so more wastes a core.
_SPRINT = 10.0
#: Milliseconds for which Gazebo may take to accept an order.
_TIMEOUT = 2000

#: Orders that many steps, and returns whether the order could be given.
Control = Callable[[int], bool]


def stepped(text: str, speed: float) -> tuple[str, str, int]:
    """Return a world with the pace for a speed or 0, its control service, and a tick's steps."""
    root = ElementTree.fromstring(text)
    (world,) = root.iter("world")
    (size,), (factor,) = world.iter("max_step_size"), world.iter("real_time_factor")
    # Most of a tick's time is left for the fleet's answers.
    factor.text = f"{min(4 * speed, _SPRINT) or _SPRINT:g}"
    text = ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
    steps = math.ceil(TICK / float(size.text or "") - 1e-9)
    return text, f"/world/{world.get('name')}/control", steps


def direct_control(service: str, transport: Any, modules: dict[str, Any]) -> Control:
    """Call the service through Gazebo's bindings."""
    node = transport.Node()
    request, answer = modules["world_control_pb2"].WorldControl, modules["boolean_pb2"].Boolean

    def order(steps: int) -> bool:
        wanted = request(pause=True, multi_step=steps)
        return bool(node.request(service, wanted, request, answer, _TIMEOUT)[0])

    return order


def bridged_control(service: str, node: Any) -> Control:
    """Call the service through ros_gz_bridge."""
    module, _, name = CONTROL_TYPE.rpartition("/")
    kind = getattr(import_module(module.replace("/", ".")), name)
    client, request = node.create_client(kind, service), kind.Request()

    def order(steps: int) -> bool:
        request.world_control.pause, request.world_control.multi_step = True, steps
        if ready := client.service_is_ready():
            client.call_async(request)
        return bool(ready)

    return order
