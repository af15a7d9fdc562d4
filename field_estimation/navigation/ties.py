"""Crossing another robot's track, so that the two sensors can be compared.

Plans keep tracks apart, and then a sensor's bias cannot be told from the field. Robots are *tied*
if their tracks meet, directly or through others. One that is not yet tied to the first robot makes
a short detour to a place where a robot outside its own group has read.
"""

from collections.abc import Mapping

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission

#: Tracks meet within this share of a step, and a detour may add this share.
_MET, _DETOUR = 0.05, 1.5
#: A robot gives up after this many legs that head for a tie.
_TRIES = 4


class Ties:
    """The tracks that one robot has heard of, and which of them meet."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with every robot in a group of its own."""
        self._name, self._streams = name, mission.streams
        self._stride, self._groups = mission.robots.of(name).stride, dict(mission.robots.numbers)
        self._tracks: dict[str, shapely.Geometry] = {}
        self._tries = 0

    def note(self, routes: Mapping[str, Array]) -> None:
        """Take in the legs that robots have driven. At rest, they read only where each began."""
        if not self._groups[self._name]:
            return
        for name, route in routes.items():
            leg = polyline.shape(route if self._streams else route[:1])
            for other, track in self._tracks.items():
                low, high = sorted((self._groups[name], self._groups[other]))
                if low < high and track.distance(leg) < _MET * self._stride:
                    self._groups = {k: low if v == high else v for k, v in self._groups.items()}
            self._tracks[name] = self._tracks[name] | leg if name in self._tracks else leg

    def by_way_of(self, position: Array, path: Array) -> Array:
        """Return a path, with a place to tie in at put first if one is wanted and near."""
        own = self._groups[self._name]
        tracks = [track for name, track in self._tracks.items() if self._groups[name] != own]
        if not (own and tracks and len(path)) or self._tries >= _TRIES:
            return path
        places = shapely.get_coordinates(shapely.segmentize(tracks, _MET * self._stride))
        ahead = polyline.along(np.vstack([position, path]), self._stride)
        out, back = (np.hypot(*(places - end).T) for end in (position, ahead))
        detours = np.where(out < self._stride, out + back - np.hypot(*(ahead - position)), np.inf)
        if detours.min(initial=np.inf) > _DETOUR * self._stride:
            return path
        self._tries += 1
        return np.vstack([places[detours.argmin()], path if self._streams else path[1:]])
