"""Samples and readings kept on disk as they come, so that a kill or a power cut loses none."""

import json
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.network.messages import Sample

COLUMNS = ("step", "robot", "t", "x", "y", "value")
#: A streaming sensor's readings are in a second file, whose name ends in this.
READINGS_SUFFIX = "-readings.csv"


class Journal:
    """CSV files with the columns of samples.csv and readings.csv, and a checkpoint.

    Each method may raise OSError.
    """

    def __init__(self, path: Path, origin: Array, projection: Projection | None = None) -> None:
        """Keep positions in the mission file's coordinates: the working ones plus `origin`."""
        self.path, self._checkpoint = path, path.with_suffix(".json")
        self._readings = path.with_name(path.stem + READINGS_SUFFIX)
        self._origin, self._projection = origin, projection

    def samples(self) -> list[Sample]:
        """Return the samples on disk."""
        return [
            Sample(stamp=t, sender=robot, step=int(step), t=t, x=x, y=y, value=value)
            for (step, robot), (t, x, y, value) in self._read(self.path, 2)
            if step.isdecimal() and len(step) < 10
        ]

    def readings(self) -> dict[str, Array]:
        """Return each robot's readings on disk, as rows (t, x, y, value)."""
        found: dict[str, list[list[float]]] = {}
        for (robot,), row in self._read(self._readings, 1):
            found.setdefault(robot, []).append(row)
        return {robot: np.array(rows) for robot, rows in found.items()}

    def add(self, sample: Sample) -> None:
        """Return once the sample is on the disk."""
        row = np.array([[sample.t, sample.x, sample.y, sample.value]])
        self._append(self.path, (sample.step, sample.sender), row)

    def add_readings(self, robot: str, readings: Array) -> None:
        """Return once a robot's rows (t, x, y, value) are on the disk."""
        self._append(self._readings, (robot,), readings)

    def _read(self, path: Path, labels: int) -> Iterator[tuple[list[str], list[float]]]:
        """Yield each row's labels and numbers. One that was being written at a kill is cut off."""
        data = path.read_bytes() if path.exists() else b""
        whole = data.rfind(b"\n") + 1
        if whole < len(data):
            os.truncate(path, whole)
        x0, y0 = self._origin.tolist()
        for line in data[:whole].decode(errors="replace").splitlines():
            cells = line.split(",")
            try:
                t, x, y, value = map(float, cells[labels : labels + 4])
            except ValueError:  # the header
                continue
            if math.isfinite(t + x + y):
                yield cells[:labels], [t, x - x0, y - y0, value]

    def _append(self, path: Path, labels: Sequence[object], rows: Array) -> None:
        """Add rows (t, x, y, value) after the same `labels`: all of them, or none."""
        path.parent.mkdir(parents=True, exist_ok=True)
        names, rows = list(COLUMNS[2 - len(labels) :]), rows + np.r_[0.0, self._origin, 0.0]
        if self._projection:
            names += ["lat", "lon"]
            rows = np.column_stack([rows, *self._projection.to_geographic(rows[:, 1:3])])
        with path.open("ab+", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            lines = [names] * (not size) + [[*labels, *row] for row in rows.tolist()]
            data = "".join(",".join(map(str, line)) + "\n" for line in lines).encode()
            try:
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)  # half a row could read as another number
                raise

    def checkpoint(self) -> dict[str, Any] | None:
        """Return the last checkpoint, if there is a whole one."""
        try:
            content = json.loads(self._checkpoint.read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError, RecursionError):
            return None
        return content if isinstance(content, dict) else None

    def note(self, checkpoint: dict[str, Any]) -> None:
        """Replace the checkpoint, all at once."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self._checkpoint.with_suffix(".draft")
        with draft.open("w", encoding="utf-8") as file:
            json.dump(checkpoint, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._checkpoint)
