"""Reading a bag as it is found: a folder or a bare file, compressed, split or cut short.

Only the files of messages are believed. A kill leaves no metadata.yaml, and some are wrong.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.formats.bag.mcap import MCAP_MAGIC, McapFile
from field_estimation.formats.bag.ros1 import ROS1_MAGIC, Ros1File
from field_estimation.formats.bag.sqlite import SQLITE_MAGIC, SqliteFile
from field_estimation.formats.bag.storage import MAX_RECORD, ZSTD_MAGIC, Storage, Topic, zstd
from field_estimation.formats.bag.types import types_for
from field_estimation.formats.scratch import scratch_folder

_FILE = r"\.(mcap|db3|bag|bag\.active)(\.zstd)?"
#: A compressed file may unpack to so many times its size, or to so many bytes.
_MOST_SHRUNK, _SMALL = 200, 100_000_000
#: In nanoseconds. Differences between earlier times fit in 64 bits.
_LATEST = 1 << 62
_STORAGES: dict[bytes, Callable[[Path], Storage]] = {
    MCAP_MAGIC: McapFile,
    SQLITE_MAGIC: SqliteFile,
    ROS1_MAGIC: Ros1File,
}


def is_bag(path: str | Path) -> bool:
    """Return whether a path is meant as a bag, going by the names of its files."""
    path = Path(path)
    if path.is_dir():
        return bool(_files(path)) or (path / "metadata.yaml").exists()
    return bool(_files(path))


def _files(path: Path) -> list[Path]:
    """Return the files of messages, in the order in which they were written."""
    if path.name == "metadata.yaml":
        path = path.parent
    listed = path.glob("[!.]*") if path.is_dir() else [path]
    found = {each for each in listed if re.search(_FILE + "$", each.name, re.IGNORECASE)}
    # A kill during compression leaves both, and the plain one is whole.
    found -= {each.with_name(f"{each.name}.zstd") for each in found}
    return sorted(found, key=lambda each: re.sub(r"\d+", lambda n: n[0].zfill(20), each.name))


class Bag:
    """The messages in a bag's files.

    Attributes:
        topics: Those that have messages, by name.
        unreadable: How many messages of each topic have not fitted their type.
    """

    def __init__(self, path: str | Path) -> None:
        """Find the topics, without unpacking any message."""
        self.path = path = Path(path)
        self.topics: dict[str, Topic] = {}
        self.unreadable: Counter[str] = Counter()
        self._storages: dict[str, Storage] = {}
        self._notes: list[str] = []
        if not path.exists():
            raise InputError(f"{path}: no such bag. Give its folder, or its file.")
        try:
            for file in _files(path):
                self._open(file)
            if path.is_dir() and not any(topic.ros1 for topic in self.topics.values()):
                self._check_metadata()
        except OSError as error:
            raise InputError(f"{error.filename or path}: {error.strerror}.") from error
        if not self.topics:
            raise InputError(
                f"{path} holds no message that can be read. Give a bag's folder, or an .mcap, .db3 "
                "or .bag file, that is not empty."
            )

    def _open(self, file: Path) -> None:
        plain = _decompressed(file) if _start(file).startswith(ZSTD_MAGIC) else file
        start = _start(plain)
        if not (kinds := [kind for magic, kind in _STORAGES.items() if start.startswith(magic)]):
            self._notes.append(
                f"{file.name} is empty, or not MCAP, sqlite3 or a ROS 1 bag. It is left out."
            )
            return
        storage = self._storages[file.name] = kinds[0](plain)
        for topic in storage.topics:
            if first := self.topics.get(topic.name):
                self.topics[topic.name] = replace(first, count=first.count + topic.count)
            elif topic.count:
                self.topics[topic.name] = topic

    def _check_metadata(self) -> None:
        metadata = self.path / "metadata.yaml"
        if not metadata.exists():
            self._notes.append(
                "The bag has no metadata.yaml, so its recorder may have been killed."
            )
            return
        text = metadata.read_text(errors="replace")
        listed = {match[1] for match in re.finditer(rf"(?m)([^\s/'\"]+){_FILE}['\"]?$", text)}
        for stem in sorted(listed):
            if not any(f"{stem}." in name for name in self._storages):
                self._notes.append(f"The part {stem} of the bag is missing.")

    @property
    def warnings(self) -> list[str]:
        """What has been found wrong so far, in sentences."""
        damaged = [name for name, storage in self._storages.items() if storage.damaged]
        return [
            *self._notes,
            *(
                f"{name} is cut short or damaged. All that is readable was read."
                for name in damaged
            ),
            *(f"{n} messages on {name} cannot be read." for name, n in self.unreadable.items()),
        ]

    def messages(self, names: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Yield the topic, nanosecond of recording and content of those topics' messages alone."""
        topics = [self.topics[name] for name in names]
        stores = {topic.name: types_for(topic.type, topic.definition) for topic in topics}
        for storage in self._storages.values():
            for name, time, data in storage.entries(stores):
                if (store := stores[name]) is None:
                    raise InputError(
                        f"{self.path} does not define {self.topics[name].type}, the type of "
                        f"{name}. Record it as MCAP, or copy it with `ros2 bag convert` to MCAP "
                        "where that type is installed."
                    )
                topic = self.topics[name]
                try:
                    if not 0 <= time < _LATEST:
                        raise ValueError
                    if topic.ros1:
                        content = store.deserialize_ros1(data, topic.type)
                    else:
                        content = store.deserialize_cdr(_plain(data), topic.type)
                except Exception:  # bad bytes show as almost any error
                    self.unreadable[name] += 1
                else:
                    yield name, time, content


def _start(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(len(SQLITE_MAGIC))


def _plain(data: bytes) -> bytes:
    """Undo the compression of a message. No CDR starts as zstd does."""
    packed = data.startswith(ZSTD_MAGIC)
    return zstd.ZstdDecompressor().decompress(data, MAX_RECORD) if packed else data


def _decompressed(file: Path) -> Path:
    """Unpack a file to disk, as far as it goes."""
    plain = scratch_folder() / file.stem
    most = max(_MOST_SHRUNK * file.stat().st_size, _SMALL)
    with zstd.open(file) as source, plain.open("wb") as copy, suppress(EOFError, zstd.ZstdError):
        while block := source.read1(1 << 20):
            copy.write(block)
            if copy.tell() > most:
                raise InputError(
                    f"{file} unpacks to over {_MOST_SHRUNK} times its size. If you trust it, "
                    "unpack it with `zstd -d`."
                )
    return plain
