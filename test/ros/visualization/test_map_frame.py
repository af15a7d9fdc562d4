"""The frame `map`, as tf2 itself then finds it."""

import subprocess
import sys

import pytest

from field_estimation.ros.isolation import Domain, loopback_variables
from ros_support import LIMIT, processes

PROGRAM = """
import math, rclpy, tf2_ros
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time
from field_estimation.controller.frames import Pose
from field_estimation.ros.mailbox import MailboxNode
from field_estimation.ros.visualization.map_frame import MapFrame

rclpy.init()
node, vendor, tree = MailboxNode("robot"), rclpy.create_node("vendor"), tf2_ros.Buffer()
listener = tf2_ros.TransformListener(tree, vendor)
broadcaster = tf2_ros.TransformBroadcaster(vendor)
robot, monitor = MapFrame(node, "/tf"), MapFrame(node, "/tf")

def link(parent, child, x):
    wire = TransformStamped(child_frame_id=child)
    wire.header.frame_id, wire.transform.translation.x = parent, x
    wire.header.stamp = vendor.get_clock().now().to_msg()
    return wire

def until(condition, *links):
    while not condition():
        broadcaster.sendTransform([link(*each) for each in links])
        for _ in range(3):
            rclpy.spin_once(vendor, timeout_sec=0.01)
        robot.attach("map", "odom", Pose(2.0, 3.0, math.pi / 2))
        monitor.name("map", "field_estimation")

def place():
    if tree.can_transform("map", "base_link", Time()):
        found = tree.lookup_transform("map", "base_link", Time()).transform.translation
        return round(found.x, 6), round(found.y, 6)

until(lambda: "parent: 'map'" in tree.all_frames_as_yaml())
assert "odom" not in tree.all_frames_as_yaml()
until(lambda: place() == (2, 4), ("odom", "base_link", 1.0))
localised = ("odom", "base_link", 1.0), ("map", "odom", 7.0)
until(lambda: place() == (8, 0) and not vendor.count_publishers("/tf_static"), *localised)
"""


@pytest.mark.ros
def test_the_frame_is_published_until_a_localiser_does_it():
    pytest.importorskip("tf2_ros")
    domain = Domain.choose()
    variables = loopback_variables() | {"ROS_DOMAIN_ID": str(domain.number)}
    with processes() as start:
        child = start([sys.executable, "-c", PROGRAM], variables, stderr=subprocess.PIPE)
        errors = child.communicate(timeout=LIMIT)[1]
    assert child.returncode == 0, errors
