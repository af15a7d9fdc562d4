"""Keeping a node's samples on disk, a file for each run, to go on from after a restart."""

import os
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.journal import Journal
from field_estimation.geometry import Array
from field_estimation.network.messages import Message, Readings, Sample
from field_estimation.network.onboard import Checkpoint
from field_estimation.ros.node import FleetNode, Part


def robots_log_folder(node: FleetNode) -> Path:
    """Return the folder that the parameter `log_folder` names."""
    default = Path(os.environ.get("ROS_HOME") or "~/.ros", "field_estimation")
    about = "Where the robot keeps its samples, in a folder for each run."
    return Path(node.setting("log_folder", str(default), about)).expanduser()


class SampleLogger(Part):
    """A failure to write is a problem that is named, but the mission goes on by radio."""

    def __init__(self, node: FleetNode, folder: Path) -> None:
        """See that the folder can be written to, before any mission depends on it."""
        self._node, self._folder, self._problem = node, folder, ""
        self._journal: Journal | None = None
        self._unwritten: list[Sample | Readings] = []
        #: What was on disk before a restart.
        self._written: set[tuple[int, str]] = set()
        self._written_times: dict[str, Array] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with TemporaryFile(dir=folder, buffering=0) as file:
                file.write(bytes(4096))
        except OSError as error:
            raise InputError(self._explain(error)) from error

    @property
    def is_open(self) -> bool:
        """Whether it knows which run this is."""
        return self._journal is not None

    def open(self, run: float) -> tuple[list[Sample], dict[str, Array], Checkpoint | None]:
        """Begin the journal of a run, and return what it holds already."""
        node, name = self._node, self._node.get_name()
        path = self._folder / f"{node.mission.checksum:08x}-{run:.3f}" / f"{name}.csv"
        self._journal = Journal(path, node.mission.origin, node.mission.projection)
        node.get_logger().info(f"Samples are kept in {path}.")
        try:
            samples, content = self._journal.samples(), self._journal.checkpoint()
            readings = self._journal.readings()
        except OSError as error:
            self._problem = self._explain(error)
            return [], {}, None
        self._written_times = {robot: rows[:, 0] for robot, rows in readings.items()}
        self._written = {(sample.step, sample.sender) for sample in samples}
        checkpoint = Checkpoint(stamp=0.0, robot=name, content=content) if content else None
        return samples, readings, checkpoint

    def keep(self, message: Message) -> None:
        """Write a sample, readings or a checkpoint, and all that had no room until now."""
        if isinstance(message, Sample | Readings):
            self._unwritten.append(message)
        if self._journal is None or not isinstance(message, Sample | Readings | Checkpoint):
            return
        try:
            while self._unwritten:
                self._write(self._journal, self._unwritten[0])
                del self._unwritten[0]
            if isinstance(message, Checkpoint):
                self._journal.note(message.content)
        except OSError as error:
            self._problem = self._explain(error)
        else:
            self._problem = ""

    def _write(self, journal: Journal, message: Sample | Readings) -> None:
        """Write what was not on disk before a restart."""
        if isinstance(message, Readings):
            rows = message.readings
            rows = rows[~np.isin(rows[:, 0], self._written_times.get(message.sender, ()))]
            if len(rows):
                journal.add_readings(message.sender, rows)
        elif (message.step, message.sender) not in self._written:
            journal.add(message)

    def _explain(self, error: OSError) -> str:
        return (
            f"Samples cannot be kept in {self._folder}: {error.strerror}. "
            "Make room there, or choose another folder."
        )

    def heartbeat(self) -> None:
        """Name a failure to write."""
        self._node.complain("disk", self._problem)
