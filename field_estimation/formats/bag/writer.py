"""Writing a fleet's messages as a rosbag2 in MCAP, as they come."""

import logging
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import interfaces as rosbag
from rosbags.rosbag2 import StoragePlugin, Writer

from field_estimation.formats.bag.types import blank, known_types
from field_estimation.formats.wire import (
    MISSION_TOPIC,
    MISSION_TYPE,
    UNRECORDED,
    fill,
    history_depth,
    topic_name,
    type_name,
)
from field_estimation.network.messages import NANOSECONDS, Message

_BATCH = 256
#: What rosbag2 writes for a duration with no end.
_ENDLESS = rosbag.QosTime(9223372036, 854775807)


class BagWriter:
    """A bag whose clock is mission time. It must be closed.

    A thread of its own does the writing, as Ctrl-C there would leave half a record in the file.
    """

    def __init__(self, path: Path, mission: str, steps: int) -> None:
        """Start a bag in a new folder, with the text of a mission that has so many steps."""
        self._types, self._steps, self._time = known_types(), steps, 0
        self._writer = Writer(path, version=9, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        self._connections: dict[str, rosbag.Connection | None] = {}
        text = self._types.serialize_cdr(self._types.types[MISSION_TYPE](mission), MISSION_TYPE)
        self._writer.write(self._connect(MISSION_TOPIC, MISSION_TYPE, depth=1), 0, text)
        self._waiting: deque[Message] = deque()
        self._thread = ThreadPoolExecutor(1)

    def write(self, message: Message) -> None:
        """Add a message. It is recorded at its stamp, or with the one before if that is later."""
        if not isinstance(message, UNRECORDED):
            self._waiting.append(message)
        if len(self._waiting) >= _BATCH:
            self._thread.submit(self._flush).result()

    def close(self) -> None:
        """Write what waits, the index and metadata.yaml."""
        with self._thread:
            for job in [self._thread.submit(each) for each in (self._flush, self._writer.close)]:
                job.result()

    def _flush(self) -> None:
        while self._waiting:
            message = self._waiting.popleft()
            if connection := self._connection_for(message):
                self._time = max(self._time, round(message.stamp * NANOSECONDS))
                self._writer.write(connection, self._time, self._bytes(message, connection.msgtype))

    def _connection_for(self, message: Message) -> rosbag.Connection | None:
        kind = type(message)
        topic, name = topic_name(kind, getattr(message, "robot", "")), type_name(kind)
        if topic not in self._connections:
            if name in self._types.types:
                self._connections[topic] = self._connect(
                    topic, name, history_depth(kind, self._steps)
                )
            else:
                self._connections[topic] = None
                log = logging.getLogger("field_estimation")
                log.warning("The bag leaves out %s, as msg/ does not define its type.", topic)
        return self._connections[topic]

    def _connect(self, topic: str, name: str, depth: int) -> rosbag.Connection:
        latched = rosbag.Qos(
            rosbag.QosHistory.KEEP_LAST,
            depth,
            rosbag.QosReliability.RELIABLE,
            rosbag.QosDurability.TRANSIENT_LOCAL,
            _ENDLESS,
            _ENDLESS,
            rosbag.QosLiveliness.AUTOMATIC,
            _ENDLESS,
            avoid_ros_namespace_conventions=False,
        )
        return self._writer.add_connection(
            f"/{topic}", name, typestore=self._types, offered_qos_profiles=[latched]
        )

    def _bytes(self, message: Message, name: str) -> Any:
        out = blank(self._types, name)
        arrays = {
            key: each.dtype for key, each in vars(out).items() if isinstance(each, np.ndarray)
        }
        fill(out, message)
        for key, dtype in arrays.items():
            setattr(out, key, np.asarray(getattr(out, key), dtype))
        return self._types.serialize_cdr(out, name)
