"""Reading an MCAP file: by its index, or from the start if a kill left it without one."""

import struct
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from io import SEEK_CUR, SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO
from zlib import crc32

from field_estimation.formats.bag.storage import MAX_RECORD, Entry, Topic, lz4, zstd

MCAP_MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _CHUNK_INDEX, _STATISTICS = 2, 3, 4, 5, 6, 8, 11
#: The footer, which says where the summary starts, and the magic after it.
_END = struct.Struct("<B8xQ12x8s")
_RECORD, _MESSAGE_HEAD, _CHUNK_HEAD = map(struct.Struct, ("<BQ", "<HIQQ", "<QQQI"))
_UNPACKERS = {"zstd": zstd.ZstdDecompressor, "lz4": lz4.LZ4FrameDecompressor}
_FAILURES = (struct.error, ValueError, KeyError, RuntimeError, zstd.ZstdError)


class McapFile:
    """A `Storage`. rosbags reads only whole files, and sets no bound on what a chunk unpacks to."""

    def __init__(self, path: Path) -> None:
        """Find the topics."""
        self._path, self.damaged = path, False
        self._schemas: dict[int, tuple[str, str]] = {0: ("", "")}
        self._channels: dict[int, Topic] = {}
        self._chunks: dict[int, set[int]] = {}  # the channels in each, by where it starts
        if not (counts := self._read_summary()):
            self._chunks.clear()
            counts = Counter(channel for channel, _, _ in self._scan(set()))
        self.topics = [replace(x, count=counts.get(key, 0)) for key, x in self._channels.items()]

    def entries(self, names: Collection[str]) -> Iterator[Entry]:
        """Yield every readable message of those topics."""
        wanted = {key: each.name for key, each in self._channels.items() if each.name in names}
        skipped = {at for at, keys in self._chunks.items() if keys and keys.isdisjoint(wanted)}
        for channel, time, data in self._scan(skipped) if wanted else ():
            if channel in wanted:
                yield wanted[channel], time, data

    def _read_summary(self) -> dict[int, int]:
        """Note the index, and return each channel's count of messages, if the file ends in them."""
        counts: dict[int, int] = {}
        with self._path.open("rb") as file, suppress(*_FAILURES):
            file.seek(max(file.seek(0, SEEK_END) - _END.size, 0))
            code, start, magic = _END.unpack(file.read())
            if code == _FOOTER and magic == MCAP_MAGIC and 0 < start < file.tell():
                file.seek(start)
                for code, body, _ in _records(file):
                    if code == _STATISTICS:
                        counts = _by_channel(body, 42)
                    elif code == _CHUNK_INDEX:
                        self._chunks[struct.unpack_from("<Q", body, 16)[0]] = set(
                            _by_channel(body, 32)
                        )
                    else:
                        self._note(code, body)
                return counts if counts.keys() <= self._channels.keys() else {}
        return {}

    def _scan(self, skipped: set[int]) -> Iterator[tuple[int, int, bytes]]:
        """Yield each message's channel, time and bytes. A bad record costs only itself."""
        with self._path.open("rb") as file:
            file.seek(len(MCAP_MAGIC))
            code = 0
            for code, body, whole in _records(file, skipped):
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
        if size > MAX_RECORD:
            raise ValueError
        if compression:
            data = _UNPACKERS[compression]().decompress(data, size)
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


def _records(file: BinaryIO, skipped: Collection[int] = ()) -> Iterator[tuple[int, bytes, bool]]:
    """Yield each record's code and body, and whether it is whole. `skipped` are offsets."""
    start, end = file.tell(), file.seek(0, SEEK_END)
    file.seek(start)
    while end - file.tell() >= _RECORD.size:
        code, size = _RECORD.unpack(file.read(_RECORD.size))
        if not code or size > MAX_RECORD:  # a power cut can leave zeros, or anything
            return
        if file.tell() - _RECORD.size in skipped:
            file.seek(size, SEEK_CUR)
            continue
        body = file.read(min(size, end - file.tell()))
        yield code, body, len(body) == size


def _by_channel(body: bytes, at: int) -> dict[int, int]:
    (size,) = struct.unpack_from("<I", body, at)
    return dict(struct.iter_unpack("<HQ", body[at + 4 : at + 4 + size]))


def _text(record: BinaryIO) -> str:
    (size,) = struct.unpack("<I", record.read(4))
    return record.read(size).decode(errors="replace")
