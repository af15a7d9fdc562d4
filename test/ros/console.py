"""A user's own node: console.py LOG. It calls each service named on its input, and logs samples."""

import json
import select
import sys
from pathlib import Path

import rclpy
from field_estimation.msg import Sample
from std_srvs.srv import Trigger

from field_estimation.ros.qos import READ_ALL

rclpy.init()
node = rclpy.create_node("console")
clients = {}
with Path(sys.argv[1]).open("w", buffering=1) as log:
    keys = ("sender", "step", "t", "x", "y", "value")
    node.create_subscription(
        Sample,
        "sample",
        lambda wire: print(json.dumps({key: getattr(wire, key) for key in keys}), file=log),
        READ_ALL,
    )
    while True:
        rclpy.spin_once(node, timeout_sec=0.05)
        if select.select([sys.stdin], [], [], 0)[0]:
            if not (name := sys.stdin.readline().strip()):
                break
            if name not in clients:
                clients[name] = node.create_client(Trigger, name)
            clients[name].wait_for_service()
            answer = None
            while not (answer and answer.done()):  # a reply can outrun discovery, and be lost
                answer = clients[name].call_async(Trigger.Request())
                rclpy.spin_until_future_complete(node, answer, timeout_sec=5)
            print(answer.result().message.replace("\n", " "), flush=True)
