"""A user's own node: witness.py LOG TOPIC... It starts the fleet once that passes its pre-flight
check, and logs a row (topic's index, t, x, y) for each message of odometry."""

import sys
from functools import partial
from pathlib import Path

import rclpy
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger


def note(index, wire):
    stamp, place = wire.header.stamp, wire.pose.pose.position
    print(index, stamp.sec + stamp.nanosec * 1e-9, place.x, place.y, file=log)


def call(name):
    client = clients[name]
    client.wait_for_service()
    answer = client.call_async(Trigger.Request())
    rclpy.spin_until_future_complete(node, answer, timeout_sec=5)
    return answer.done() and answer.result().success  # a reply can outrun discovery, and be lost


rclpy.init()
node = rclpy.create_node("witness")
clients = {name: node.create_client(Trigger, name) for name in ("preflight", "start")}
with Path(sys.argv[1]).open("w", buffering=1) as log:
    for index, topic in enumerate(sys.argv[2:]):
        node.create_subscription(Odometry, topic, partial(note, index), 1000)
    while not (call("preflight") and call("start")):
        rclpy.spin_until_future_complete(node, rclpy.Future(), timeout_sec=0.3)
    rclpy.spin(node)
