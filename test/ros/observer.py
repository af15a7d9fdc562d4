"""A user's own node. It prints the type of each topic named, once it has read a message there."""

import sys
from importlib import import_module

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile

rclpy.init()
node = rclpy.create_node("observer")
unfound, heard = set(sys.argv[1:]), {}
profile = QoSProfile(depth=5, durability=DurabilityPolicy.TRANSIENT_LOCAL)
while len(heard) < len(sys.argv[1:]):
    for topic, (name, *_) in node.get_topic_names_and_types():
        if topic in unfound:
            unfound.remove(topic)
            package, _, kind = name.split("/")
            kind = getattr(import_module(f"{package}.msg"), kind)
            node.create_subscription(
                kind, topic, lambda _, entry={topic: name}: heard.update(entry), profile
            )
    rclpy.spin_once(node, timeout_sec=0.1)
for topic, name in heard.items():
    print(topic, name)
