"""What viewers are shown of the fleet. Its size does not grow with the mission's length."""

from collections import deque
from collections.abc import Iterable

import numpy as np
import shapely
from scipy.spatial import KDTree

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.area import Grid
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.network.beacon import Beacon
from field_estimation.network.messages import (
    Message,
    Readings,
    Sample,
    Tile,
    Track,
    Voronoi,
    Waypoints,
)
from field_estimation.registry import station_names
from field_estimation.ros.visualization.live_answer import LiveAnswer

#: The corners of the robots' latest paths that are shown, in all. The run folder has the rest.
PATH_CORNERS = 1200
#: Likewise the latest readings. A robot shows one for each square that it enters, of so many
#: across the area, so a fast sensor's trail is as long as a slow one's.
READINGS_SHOWN, _SQUARES = 2000, 100
#: A plan, a cell or a link is shown until the fleet is this many steps further on.
_STEPS_SHOWN = 2


class Scene:
    """The latest of everything, in the working frame.

    Attributes:
        places: Where each station is, and each robot that has been heard.
        tiles: Each station's latest tile.
        revision: How many messages it has taken in.
    """

    def __init__(self, mission: Mission) -> None:
        """Show what the mission file says."""
        self.mission, self.revision, self._step = mission, 0, 0
        self._stations = station_names(mission)
        self.places = {n: tuple(mission.stations.places[n].tolist()) for n in self._stations}
        self.tiles: dict[str, Tile] = {}
        self._answer: LiveAnswer | None = None
        names = mission.robots.names
        corners = max(PATH_CORNERS // len(names), 20)
        self._paths: dict[str, deque[Array]] = {name: deque(maxlen=corners) for name in names}
        dots = max(READINGS_SHOWN // len(names), 20)
        self._readings: dict[str, deque[list[float]]] = {name: deque(maxlen=dots) for name in names}
        self._seen: dict[str, float] = {}
        self._cells: dict[str, Voronoi] = {}
        self._plans: dict[str, Voronoi] = {}
        self._orders: dict[str, Waypoints] = {}
        rings = shapely.get_rings(shapely.get_parts(mission.area.shape))
        topology = topology_of(mission)
        peers = zip(self._stations, map(topology.named, topology.coupled), strict=False)
        self._fixed = {
            "area": _edges(shapely.get_coordinates(ring) for ring in rings),
            "stations": self._points(self._stations),
            "station cells": self._borders(mission.station_cells[: len(self._stations)]),
            "station links": self._links((a, b) for a, row in peers for b in row),
        }

    def receive(self, message: Message) -> None:
        """Note a message."""
        self.revision += 1
        match message:
            case Beacon():
                self._place(message.name, message.stamp, message.x, message.y)
            case Sample():
                self._step = max(self._step, message.step)
                if not any(self.mission.sensor.offset):  # or else it lies beside the robot
                    self._place(message.sender, message.t, message.x, message.y)
            case Track() if message.sender in self._paths:
                self._extend(self._paths[message.sender], message.poses[:, 1:])
                if any(self.mission.sensor.offset) and len(message.poses):
                    self._place(message.sender, *message.poses[-1].tolist())
            case Readings() if message.sender in self._readings:
                self._add_readings(self._readings[message.sender], message.readings)
            case Voronoi(round=Voronoi.CELL):
                self._cells[message.sender] = message
            case Voronoi(round=Voronoi.COMMIT):
                self._plans[message.sender] = message
            case Waypoints():
                self._orders |= dict.fromkeys(message.recipients, message)
            case Tile() if len(message.points) == len(message.mean) == len(message.variance):
                self.tiles[message.sender], self._answer = message, None
                if topology_of(self.mission).roaming:  # each covers it all, so show the best
                    best = min(self.tiles.values(), key=lambda t: (-t.step, t.variance.mean()))
                    self.tiles = {best.sender: best}

    def _place(self, robot: str, time: float, x: float, y: float) -> None:
        if robot in self._paths and time >= self._seen.get(robot, 0) and np.isfinite(x + y):
            self._seen[robot], self.places[robot] = time, (x, y)

    def _extend(self, path: deque[Array], points: Array) -> None:
        points = points[np.isfinite(points).all(axis=1)]
        path.extend(polyline.simplified(points, self.mission.area.size.max() / 1000))

    def _add_readings(self, shown: deque[list[float]], readings: Array) -> None:
        """Extend rows (t, x, y) by the finite readings that are later, and somewhere else."""
        last = shown[-1] if shown else [-np.inf] * 3
        new = readings[np.isfinite(readings).all(axis=1) & (readings[:, 0] > last[0]), :3]
        squares = np.floor(np.vstack([last, new])[:, 1:] * _SQUARES / self.mission.area.size.max())
        shown.extend(new[(squares[1:] != squares[:-1]).any(axis=1)].tolist())

    @property
    def answer(self) -> LiveAnswer:
        """What the tiles say to the mission's objective."""
        if self._answer is None:
            self._answer = LiveAnswer.of(self.mission.objective, self.tiles.values())
        return self._answer

    def layers(self) -> dict[str, Array]:
        """Return each layer's points. Those of lines come in pairs."""
        oldest = self._step - _STEPS_SHOWN
        cells = [cell for cell in self._cells.values() if cell.step > oldest]
        orders = [(o.sender, robot) for robot, o in self._orders.items() if o.step > oldest]
        robots = [name for name in self._paths if name in self.places]
        answer, shown = self.answer, self._fixed
        if self.mission.objective.kind != "map":
            shown = shown | {"in doubt": answer.doubt, "level": answer.outline, "peak": answer.peak}
        return shown | {
            "robots": self._points(robots),
            "robot cells": self._borders(cell.cell for cell in cells),
            "paths": _edges(np.array([*self._paths[name], self.places[name]]) for name in robots),
            "readings": np.reshape(
                [r[1:] for own in self._readings.values() for r in own], (-1, 2)
            ),
            "plans": _edges(plan.path for plan in self._plans.values() if plan.step > oldest),
            "robot links": self._links((c.sender, name) for c in cells for name in c.neighbours),
            "planning links": self._links(orders),
        }

    def _borders(self, cells: Iterable[Array]) -> Array:
        """Return the edges of convex cells, as far as they run through the area."""
        edges, area = _edges(np.vstack([cell, cell[:1]]) for cell in cells), self.mission.area
        if area.is_convex or not len(edges):
            return edges
        lines = shapely.intersection(shapely.linestrings(edges.reshape(-1, 2, 2)), area.shape)
        return _edges(map(shapely.get_coordinates, shapely.get_parts(lines)))

    def _points(self, names: Iterable[str]) -> Array:
        return np.reshape([self.places[name] for name in names], (-1, 2))

    def _links(self, pairs: Iterable[tuple[str, str]]) -> Array:
        known = sorted({tuple(sorted(pair)) for pair in pairs if self.places.keys() >= set(pair)})
        return self._points(name for pair in known for name in pair)


def covering(grid: Grid, tiles: Iterable[Tile]) -> Array:
    """Return which of all the tiles' pixels covers each of a grid's points, or -1.

    Tiles need not lie on the grid: their pixels grow when a station is lost.
    """
    points, sides = [np.empty((0, 2))], [np.empty(0)]
    for tile in tiles:
        gaps = np.concatenate([np.diff(np.unique(axis)) for axis in tile.points.T])
        points.append(tile.points)
        sides.append(np.full(len(tile.points), gaps.min() if len(gaps) else grid.resolution))
    distance, nearest = KDTree(np.vstack(points)).query(grid.points, p=np.inf)
    return np.where(distance <= 0.501 * np.concatenate([*sides, [0.0]])[nearest], nearest, -1)


def _edges(lines: Iterable[Array]) -> Array:
    """Return the two ends of each edge of some lines, in turn. RViz refuses any that is NaN."""
    edges = np.vstack([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in lines)])
    return edges[np.isfinite(edges).all(axis=1)].reshape(-1, 2)
