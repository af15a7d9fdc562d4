"""Reading a ROS 1 bag (format 2.0): also one that a kill left with no index, which rosbags refuses.

The file is a list of records, each a header of named fields and a body. A chunk's body is more
records, compressed: connections, which define topics, and messages. After each chunk come counts of
its messages. A bag that was closed ends with all its connections again.
"""

import bz2
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from field_estimation.errors import InputError
from field_estimation.formats.bag.storage import MAX_RECORD, Entry, Topic, lz4
from field_estimation.network.messages import NANOSECONDS

ROS1_MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _HEADER, _COUNT, _CHUNK, _CONNECTION = (bytes([code]) for code in (2, 3, 4, 5, 7))
_UNPACKERS = {b"bz2": bz2.BZ2Decompressor, b"lz4": lz4.LZ4FrameDecompressor}
_FAILURES = (struct.error, KeyError, OSError, RuntimeError, ValueError)
_Fields = dict[bytes, bytes]


class Ros1File:
    """A `Storage`."""

    def __init__(self, path: Path) -> None:
        """Find the topics. In a whole bag that unpacks nothing."""
        self._path, self.damaged = path, False
        self._connections: dict[bytes, Topic] = {}
        self._chunks: list[tuple[int, set[bytes]]] = []  # where each starts, and its connections
        counts: Counter[bytes] = Counter()
        expected = 0
        with path.open("rb") as file:
            for start, fields, size in _records(file, len(ROS1_MAGIC)):
                code = fields.get(b"op")
                if code == _HEADER:
                    expected = _integer(fields, b"conn_count")
                    if fields.get(b"encryptor", b"") not in (b"", b"rosbag/NoEncryptor"):
                        raise InputError(f"{path} is encrypted. Run `rosbag decrypt` on it.")
                elif code == _CHUNK:
                    self._chunks.append((start, set()))
                elif code == _COUNT and self._chunks:
                    self._chunks[-1][1].add(key := fields.get(b"conn", b""))
                    counts[key] += _integer(fields, b"count")
                elif code == _CONNECTION:
                    self._connect(fields, file.read(size))
        if not 0 < expected <= len(self._connections):
            self.damaged, counts = True, Counter()
            for start, keys in self._chunks:
                counts.update(found := [key for key, _, _ in self._messages(start)])
                keys.update(found)
        self.topics = [replace(each, count=counts[key]) for key, each in self._connections.items()]

    def entries(self, names: Collection[str]) -> Iterator[Entry]:
        """Yield every readable message of those topics."""
        wanted = {key: each.name for key, each in self._connections.items() if each.name in names}
        for start, keys in self._chunks:
            for key, time, data in () if keys.isdisjoint(wanted) else self._messages(start):
                if key in wanted:
                    yield wanted[key], time, data

    def _connect(self, fields: _Fields, body: bytes) -> None:
        about = _fields(body) | fields
        name, kind, definition = (
            about.get(key, b"").decode(errors="replace")
            for key in (b"topic", b"type", b"message_definition")
        )
        topic = Topic.of_ros1(name, kind, definition)
        self._connections.setdefault(fields.get(b"conn", b""), topic)

    def _messages(self, start: int) -> Iterator[tuple[bytes, int, bytes]]:
        """Yield the connection, time and bytes of each message in a chunk, as far as it goes."""
        try:
            with self._path.open("rb") as file:
                _, fields, size = next(_records(file, start))
                # A chunk's size is filled in when it ends, so at a kill the last one says 0.
                left = self._path.stat().st_size - file.tell()
                data = file.read(size or min(left, MAX_RECORD))
            if fields[b"compression"] != b"none":
                most = min(_integer(fields, b"size") or MAX_RECORD, MAX_RECORD)
                data = _UNPACKERS[fields[b"compression"]]().decompress(data, most)
            chunk = BytesIO(data)
            for _, fields, size in _records(chunk, 0):
                body = chunk.read(size)
                if fields[b"op"] == _CONNECTION:
                    self._connect(fields, body)
                elif fields[b"op"] == _MESSAGE:
                    seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                    yield fields[b"conn"], seconds * NANOSECONDS + nanoseconds, body
            self.damaged |= chunk.tell() < len(data)
        except _FAILURES:
            self.damaged = True


def _records(file: BinaryIO, start: int) -> Iterator[tuple[int, _Fields, int]]:
    """Yield where each record starts, its header, and its body's size, with the file at the body.

    Only a chunk may be cut short.
    """
    end = file.seek(0, SEEK_END)
    while file.seek(start) + 8 <= end:
        length = int.from_bytes(file.read(4), "little")
        if not 0 < length <= min(end - start - 8, MAX_RECORD):
            break
        fields, size = _fields(file.read(length)), int.from_bytes(file.read(4), "little")
        body = file.tell()
        if size > MAX_RECORD or (body + size > end and fields.get(b"op") != _CHUNK):
            break
        yield start, fields, min(size, end - body)
        start = body + size
    file.seek(start)


def _fields(data: bytes) -> _Fields:
    fields, at = {}, 0
    while size := int.from_bytes(data[at : at + 4], "little"):
        name, _, value = data[at + 4 : at + 4 + size].partition(b"=")
        fields[name], at = value, at + 4 + size
    return fields


def _integer(fields: _Fields, name: bytes) -> int:
    return int.from_bytes(fields.get(name, b"")[:4], "little")
