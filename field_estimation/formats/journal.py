"""Samples kept on disk as they come, so that a kill or a power cut loses none."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.network.messages import Sample

COLUMNS = ("step", "robot", "t", "x", "y", "value")


class Journal:
    """A CSV file with the columns of samples.csv, and a checkpoint. Each may raise OSError."""

    def __init__(self, path: Path, origin: Array, projection: Projection | None = None) -> None:
        """Keep positions in the mission file's coordinates: the working ones plus `origin`."""
        self.path, self._checkpoint = path, path.with_suffix(".json")
        (self._x, self._y), self._projection = origin.tolist(), projection

    def samples(self) -> list[Sample]:
        """Return what is on disk. A row that was being written when the node died is cut off."""
        if not self.path.exists():
            return []
        self._mend()
        found = []
        for line in self.path.read_text(encoding="utf-8", errors="replace").splitlines():
            try:
                step, robot, *numbers = line.split(",")
                t, x, y, value = map(float, numbers[:4])
                place = {"x": x - self._x, "y": y - self._y, "value": value}
                found.append(Sample(stamp=t, sender=robot, step=int(step), t=t, **place))
            except ValueError:  # the header
                continue
        return found

    def add(self, sample: Sample) -> None:
        """Return once the sample is on the disk."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        x, y = sample.x + self._x, sample.y + self._y
        names, row = list(COLUMNS), [sample.step, sample.sender, sample.t, x, y, sample.value]
        if self._projection:
            names += ["lat", "lon"]
            row += [float(degrees[0]) for degrees in self._projection.to_geographic([x, y])]
        with self.path.open("ab+", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            lines: list[Sequence[object]] = [row] if size else [names, row]
            data = "".join(",".join(map(str, line)) + "\n" for line in lines).encode()
            try:
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)  # half a row could read as another number
                raise

    def _mend(self) -> None:
        data = self.path.read_bytes()
        if not data.endswith(b"\n"):
            os.truncate(self.path, data.rfind(b"\n") + 1)

    def checkpoint(self) -> dict[str, Any] | None:
        """Return the last checkpoint, if there is a whole one."""
        try:
            return json.loads(self._checkpoint.read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError):
            return None

    def note(self, checkpoint: dict[str, Any]) -> None:
        """Replace the checkpoint, all at once."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self._checkpoint.with_suffix(".draft")
        with draft.open("w", encoding="utf-8") as file:
            json.dump(checkpoint, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._checkpoint)
