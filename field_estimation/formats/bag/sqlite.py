"""Reading a bag's sqlite3 file without changing it, also after a kill, which rosbags cannot."""

import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from field_estimation.formats.bag.storage import Entry, Topic
from field_estimation.formats.scratch import scratch_folder

SQLITE_MAGIC = b"SQLite format 3\0"


class SqliteFile:
    """A `Storage`."""

    def __init__(self, path: Path) -> None:
        """Find the topics."""
        self._address, self.damaged = f"{path.resolve().as_uri()}?immutable=1", False
        log = path.with_name(f"{path.name}-wal")
        if log.is_file() and log.stat().st_size:
            # The last messages are still in the log, and reading that writes beside it.
            folder, self.damaged = scratch_folder(), True
            for each in (path, log):
                shutil.copyfile(each, folder / each.name)
            self._address = (folder / path.name).as_uri()
        definitions = {}
        if ("message_definitions",) in list(self._rows("SELECT name FROM sqlite_master")):
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = {kind: text for kind, text in self._rows(query) if isinstance(text, str)}
        counts = Counter(key for (key,) in self._rows("SELECT topic_id FROM messages"))
        self._topics = {
            key: Topic(name, kind, definitions.get(kind, ""), counts[key])
            for key, name, kind in self._rows("SELECT id, name, type FROM topics")
            if isinstance(name, str) and isinstance(kind, str)
        }
        self.topics = list(self._topics.values())

    def entries(self, names: Collection[str]) -> Iterator[Entry]:
        """Yield every readable message of those topics."""
        keys = [key for key, topic in self._topics.items() if topic.name in names]
        places = ",".join("?" * len(keys))
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({places})"
        for key, time, data in self._rows(f"{query} ORDER BY id", *keys):
            if key in self._topics and isinstance(time, int) and isinstance(data, bytes):
                yield self._topics[key].name, time, data
            else:
                self.damaged = True

    def _rows(self, query: str, *values: Any) -> Iterator[Any]:
        try:
            with closing(sqlite3.connect(self._address, uri=True)) as database:
                # Otherwise SQLite refuses the whole of a file that is shorter than it says.
                database.execute("PRAGMA writable_schema = ON")
                database.set_authorizer(_no_views)
                yield from database.execute(query, values)
        except (sqlite3.DatabaseError, UnicodeDecodeError):
            self.damaged = True


def _no_views(*request: Any) -> int:
    """Refuse to run a view, which is a program of the file's own, and need never end."""
    return sqlite3.SQLITE_DENY if request[-1] else sqlite3.SQLITE_OK
