"""Reading an MCAP file: by its index, or from the start if a kill left it without one."""

import struct
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO
from zlib import crc32

from rosbags.rosbag2 import Reader

from field_estimation.formats.bag.storage import MAX_RECORD, Entry, Topic, lz4, zstd

MCAP_MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_RECORD, _MESSAGE_HEAD, _CHUNK_HEAD = map(struct.Struct, ("<BQ", "<HIQQ", "<QQQI"))
_UNPACKERS = {"zstd": zstd.ZstdDecompressor, "lz4": lz4.LZ4FrameDecompressor}
_FAILURES = (struct.error, ValueError, KeyError, RuntimeError, zstd.ZstdError)


class McapFile:
    """A `Storage`. rosbags reads only whole files, so this scans any that it refuses."""

    def __init__(self, path: Path) -> None:
        """Find the topics."""
        self._path, self.damaged, self._indexed = path, False, True
        self._schemas: dict[int, tuple[str, str]] = {0: ("", "")}
        self._channels: dict[int, Topic] = {}
        try:
            with Reader(path) as reader:
                self.topics = [
                    Topic(each.topic, each.msgtype, each.msgdef.data, each.msgcount)
                    for each in reader.connections
                ]
        except Exception:  # damage shows as almost any error
            self._indexed = False
            counts = Counter(channel for channel, _, _ in self._scan())
            self.topics = [replace(each, count=counts[key]) for key, each in self._channels.items()]

    def entries(self, names: Collection[str]) -> Iterator[Entry]:
        """Yield every readable message of those topics."""
        given: Counter[str] = Counter()
        if self._indexed:
            try:
                with Reader(self._path) as reader:
                    wanted = [each for each in reader.connections if each.topic in names]
                    for connection, time, data in reader.messages(wanted) if wanted else ():
                        given[connection.topic] += 1
                        yield connection.topic, time, bytes(data)
                return
            except Exception:
                self._indexed = False
        for channel, time, data in self._scan():
            if (name := self._channels[channel].name) in names:
                given[name] -= 1
                if given[name] < 0:
                    yield name, time, data

    def _scan(self) -> Iterator[tuple[int, int, bytes]]:
        """Yield each message's channel, time and bytes. A bad record costs only itself."""
        with self._path.open("rb") as file:
            file.seek(len(MCAP_MAGIC))
            code = 0
            for code, body, whole in _records(file):
                try:
                    records = _records(self._unpack(body)) if code == _CHUNK else None
                    for inner, content, complete in records or [(code, body, whole)]:
                        if complete and (message := self._note(inner, content)):
                            yield message
                except _FAILURES:
                    self.damaged = True
                if code == _FOOTER:
                    break
            self.damaged |= code != _FOOTER

    def _unpack(self, body: bytes) -> BinaryIO:
        """Return a chunk's records, or as many as there are if it was cut short."""
        chunk = BytesIO(body)
        _, _, size, checksum = _CHUNK_HEAD.unpack(chunk.read(_CHUNK_HEAD.size))
        compression = _text(chunk)
        data = body[chunk.tell() + 8 :]
        if compression:
            data = _UNPACKERS[compression]().decompress(data, min(size, MAX_RECORD))
        if checksum and len(data) == size and crc32(data) != checksum:
            raise ValueError
        self.damaged |= len(data) < size
        return BytesIO(data)

    def _note(self, code: int, body: bytes) -> tuple[int, int, bytes] | None:
        if code == _MESSAGE:
            channel, _, time, _ = _MESSAGE_HEAD.unpack_from(body)
            known = channel in self._channels
            return (channel, time, body[_MESSAGE_HEAD.size :]) if known else None
        record = BytesIO(body)
        if code == _SCHEMA:
            (key,) = struct.unpack("<H", record.read(2))
            name, _, definition = (_text(record) for _ in range(3))
            self._schemas[key] = name, definition
        elif code == _CHANNEL:
            key, schema = struct.unpack("<HH", record.read(4))
            about = _text(record), *self._schemas[schema]
            ros1 = _text(record) == "ros1"
            self._channels[key] = Topic.of_ros1(*about) if ros1 else Topic(*about, count=0)
        return None


def _records(file: BinaryIO) -> Iterator[tuple[int, bytes, bool]]:
    """Yield each record's code and body, and whether that is all there."""
    start, end = file.tell(), file.seek(0, SEEK_END)
    file.seek(start)
    while end - file.tell() >= _RECORD.size:
        code, size = _RECORD.unpack(file.read(_RECORD.size))
        if not code or size > MAX_RECORD:  # a power cut can leave zeros, or anything
            return
        body = file.read(min(size, end - file.tell()))
        yield code, body, len(body) == size


def _text(record: BinaryIO) -> str:
    (size,) = struct.unpack("<I", record.read(4))
    return record.read(size).decode(errors="replace")
