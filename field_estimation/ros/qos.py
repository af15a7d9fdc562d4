"""The quality of service of the fleet's topics.

Every one is reliable and keeps a history for late readers, so the order in which nodes start does
not matter, and DDS does all the retransmission.
"""

from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy

from field_estimation.formats.wire import history_depth
from field_estimation.network.messages import Message

#: A reader's history is shared by all of a topic's writers, so a depth would lose messages.
READ_ALL = QoSProfile(history=HistoryPolicy.KEEP_ALL, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
#: For readers that can do without a lost message. These match any writer.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
RECENT = QoSProfile(depth=128, reliability=ReliabilityPolicy.BEST_EFFORT)


def for_writer(kind: type[Message], steps: int, agents: int = 1) -> QoSProfile:
    """Return a writer's profile. What the run folder is made from is kept for the whole mission."""
    depth = history_depth(kind, steps)
    return QoSProfile(depth=depth * agents, durability=DurabilityPolicy.TRANSIENT_LOCAL)
