"""The robots' trails, as markers in Gazebo's window. No sensor sees a marker.

No bridge carries markers, so they go by the `gz service` command, which comes with every Gazebo.
"""

import math
import subprocess
import time

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.report import style
from field_estimation.ros.gazebo.sdf import rgb
from field_estimation.ros.gazebo.window import mark_size

#: A trail is drawn in pieces of this many points, so that only its end is sent again.
_PIECE = 50
#: The most pieces in one call, which a command line has room for.
_MOST_SENT = 8
#: Seconds of wall time between calls, each of which starts a program.
_PAUSE = 1.0
_CALL = (
    *("gz", "service", "-s", "/marker_array", "--timeout", "3000"),
    *("--reqtype", "gz.msgs.Marker_V", "--reptype", "gz.msgs.Boolean", "--req"),
)


class Trails:
    """Where each robot has driven, and which pieces of that the window has yet to be sent."""

    def __init__(self, mission: Mission) -> None:
        """Start each trail at its robot's start."""
        self._mark = mark_size(mission)
        self._points = [[start] for start in mission.robots.starts]
        #: A piece takes the marker of the one this many before it, so old ones vanish.
        self._kept = math.ceil(style.TRAIL * mission.robots.max_step / self._mark * 2 / _PIECE)
        #: Pairs (robot, piece), oldest first.
        self._unsent: dict[tuple[int, int], None] = {}
        self._sent: list[tuple[int, int]] = []
        self._call: subprocess.Popen[bytes] | None = None
        self._due = 0.0

    def extend(self, robot: int, position: Array) -> None:
        """Note where a robot is."""
        points = self._points[robot]
        if math.dist(points[-1], position) > self._mark / 2:
            self._unsent[robot, (len(points) - 1) // _PIECE] = None
            points.append(position)

    def request(self) -> str:
        """Return the next pieces as the text of a Marker_V, and take them for sent."""
        self._sent = list(self._unsent)[:_MOST_SENT]
        for key in self._sent:
            del self._unsent[key]
        return " ".join(self._marker(*key) for key in self._sent)

    def draw(self) -> None:
        """Send what is new, without waiting. What a window did not take is sent again."""
        if self._call:
            if self._call.poll() is None:
                return
            if b"true" not in self._call.communicate()[0]:
                self._unsent = dict.fromkeys(self._sent) | self._unsent
            self._call, self._due = None, time.monotonic() + _PAUSE
        if self._unsent and time.monotonic() >= self._due:
            command = [*_CALL, self.request()]
            self._call = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def close(self) -> None:
        """End a call that is under way."""
        if self._call:
            self._call.kill()
            self._call.communicate()

    def _marker(self, robot: int, piece: int) -> str:
        """Return a ribbon of triangles that face up: a rectangle along each stretch."""
        line = shapely.LineString(self._points[robot][piece * _PIECE : (piece + 1) * _PIECE + 1])
        places = shapely.get_coordinates(line.simplify(self._mark / 30)) @ [1, 1j]
        along = np.diff(places) / np.abs(np.diff(places)) * self._mark / 7
        starts, ends, left = places[:-1] - along / 2, places[1:] + along / 2, 1j * along
        corners = [
            starts - left,
            ends - left,
            ends + left,
            starts - left,
            ends + left,
            starts + left,
        ]
        points = " ".join(
            f"point {{x: {corner.real:.3f} y: {corner.imag:.3f}}}"
            for corner in np.ravel(corners, order="F")
        )
        colour = "{{r: {:.3f} g: {:.3f} b: {:.3f} a: 1}}".format(*rgb(style.robot_colour(robot)))
        height = self._mark / 20 * (1 + robot / len(self._points))
        return (
            f"marker {{ns: 'trail_{robot + 1}' id: {piece % self._kept + 1} action: ADD_MODIFY "
            f"type: TRIANGLE_LIST pose {{position {{z: {height:.4f}}} orientation {{w: 1}}}} "
            f"material {{ambient {colour} diffuse {colour}}} {points}}}"
        )
