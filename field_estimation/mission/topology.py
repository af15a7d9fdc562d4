"""Who matters to whom, as every agent works it out from the mission file."""

from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from field_estimation.geometry import Array, voronoi
from field_estimation.geometry.area import Grid
from field_estimation.mission.mission import Mission
from field_estimation.model.kernels import distances
from field_estimation.model.trend import Basis
from field_estimation.network.distributed.consensus import Graph

#: A cell's map and plans leave out samples whose correlation with all of the cell is below this.
WEAK = 0.05
#: JOR leaves out correlations below this share of the noise, which would hide them anyway.
NEGLIGIBLE = 1e-3
#: The fleet's estimate rests on this many of the latest steps (the paper's "recent block"), so that
#: its cost stops growing.
BLOCK = 50
#: Where the length is to be learned, the reach is this share of a cell's width, or this many of the
#: gaps between samples if that is more. Nearer samples then screen off the rest, at any length.
_CELL_WIDTHS, _SAMPLE_GAPS = 0.5, 3.0
_OUTWARDS = np.array([-1, -1, 1, 1])


class StationTopology:
    """The stations' cells, and the links between them. None of it changes as the fleet learns.

    Attributes:
        cells: The ground of each station. In an area that is not convex it may be in pieces.
        reach: How far from a cell a sample still matters to it, in metres.
        memory: How long it does so, in seconds.
        remembered: How long a station keeps a sample, in seconds.
        coupled: Which pairs of stations hold samples that JOR must treat as correlated. A fleet
            that learns its model runs no JOR, and links the cells within reach of each other.
    """

    def __init__(self, mission: Mission, down: frozenset[str]) -> None:
        """Share the area among the stations that are not `down`, and measure the cells' gaps."""
        model, self._mission = mission.model, mission
        self.names = tuple(name for name in mission.stations.names if name not in down)
        self.positions = np.array([mission.stations.places[name] for name in self.names])
        corners = voronoi.cells(mission.area.corners, self.positions) if down else None
        hulls = np.array([shapely.Polygon(c) for c in corners or mission.station_cells])
        self.cells = hulls if mission.area.is_convex else _ground(hulls, mission.area.shape)
        self.basis = Basis.around(model.trend, mission.area.corners)
        self.reach = _reach(mission)
        self.memory = model.time.range(WEAK) if model.time else np.inf
        self.remembered = max(self.memory, BLOCK * mission.schedule.period)
        self._hulls = shapely.STRtree(hulls)
        correlated = model.space.range(NEGLIGIBLE * np.clip(model.nugget, 1e-6, 1))
        gap = self.reach if mission.unknown else correlated
        # Cells that have grown may be beyond the radio's range.
        most = mission.radio.range if down else np.inf
        self.coupled = np.array([self._within(index, gap, most) for index in range(len(hulls))])

    def _within(self, index: int, gap: float, most: float) -> Array:
        """Return which others have a cell within `gap` of a station's, and stand within `most`."""
        hulls, found = self._hulls.geometries, np.zeros(len(self.names), dtype=bool)
        own, near = hulls[index], self._candidates(hulls[index], gap)
        gaps = np.maximum(shapely.distance(own, hulls[near]), shapely.distance(hulls[near], own))
        found[near] = (gaps <= gap) & (self._apart(index, near) <= most) & (near != index)
        return found

    def _candidates(self, shape: shapely.Geometry, gap: float) -> Array:
        """Return, in order, some stations that include all with a cell within `gap` of a shape."""
        margin = 1.001 * min(gap, self.span) + 1e-6 * self.span
        return np.sort(self._hulls.query(shapely.box(*shape.bounds + margin * _OUTWARDS)))

    def _apart(self, index: int, others: Array) -> Array:
        return distances(self.positions[index, None], self.positions[others])[0]

    @cached_property
    def graph(self) -> Graph:
        """The graph that consensus runs on: the links that JOR needs anyway."""
        return Graph.from_adjacency(self.coupled)

    @cached_property
    def span(self) -> float:
        """The farthest that any two agents can be apart."""
        points = np.vstack([self._mission.area.corners, self._mission.stations.positions])
        outermost = shapely.get_coordinates(shapely.multipoints(points).convex_hull)
        return float(distances(outermost, outermost).max())

    @cached_property
    def least_range(self) -> float:
        """The radio range with which stations hear their peers, and the samples that matter.

        The paper's bound (6) has a cell's circumradius, which holds only for a station at the
        circumcentre. This takes the station's distance to the farthest place that matters.
        """
        mission = self._mission
        needs = [self._apart(*each).max(initial=0.0) for each in enumerate(self.coupled)]
        for position, corners in zip(
            mission.stations.positions, mission.station_cells, strict=True
        ):
            farthest = distances(position[None], corners).max() + self.reach
            farthest += mission.streams * mission.robots.max_step  # it sends bins a step later
            needs.append(min(farthest, distances(position[None], mission.area.corners).max()))
        return float(max(needs))

    @cached_property
    def running(self) -> tuple[str, ...]:
        """The stations that run by themselves: all, unless they are carried or of no use."""
        mission = self._mission
        return (
            () if mission.stations.carried or mission.radio.range < self.least_range else self.names
        )

    @cached_property
    def roaming(self) -> bool:
        """Whether stations are carried in and out of each other's range.

        No division of the area would last then. So each has the whole area as its cell.
        """
        return self._mission.stations.carried and self._mission.radio.range < self.span

    def linked_to(self, name: str) -> frozenset[str]:
        """Return the stations that consensus can reach from one, itself included."""
        _, labels = connected_components(self.coupled)
        return frozenset(self.named(labels == labels[self.names.index(name)]))

    def named(self, chosen: Array) -> tuple[str, ...]:
        """Return the names of the stations that a boolean array picks."""
        return tuple(self.names[index] for index in np.flatnonzero(chosen))

    def peers_within(self, index: int, gap: float) -> tuple[str, ...]:
        """Return the stations in radio range whose cells are at most `gap` from this one's."""
        return self.named(self._within(index, gap, self._mission.radio.range))

    def owners(self, points: Array) -> Array:
        """Return the index of the station whose cell holds each point."""
        return voronoi.nearest(self.positions, points[:, :2])

    def pixels(self, index: int, grid: Grid) -> Array:
        """Return those of a grid's points that are in a station's cell."""
        points = grid.within(self._hulls.geometries[index].bounds + grid.resolution * _OUTWARDS)
        return points[self.owners(points) == index]

    def audience(self, point: Array) -> tuple[str, ...]:
        """Return the stations to which a sample at `point` matters: the nearest cell's at least."""
        place = shapely.Point(point)
        near = self._candidates(place, self.reach)
        gaps = shapely.distance(self.cells[near], place)
        if not (gaps <= self.reach).any():
            near, gaps = np.arange(len(self.cells)), shapely.distance(self.cells, place)
        return tuple(self.names[index] for index in near[gaps <= max(self.reach, gaps.min())])

    def near(self, index: int, points: Array) -> Array:
        """Return which points are within reach of a station's cell."""
        return shapely.distance(self.cells[index], shapely.points(points[:, :2])) <= self.reach


def _reach(mission: Mission) -> float:
    if "space.length" not in mission.unknown:
        return mission.model.space.range(WEAK)
    ground, samples = mission.area.shape.area, mission.schedule.steps * len(mission.robots.names)
    width, gap = np.sqrt(ground / np.array([len(mission.stations.names), samples]))
    return float(max(_CELL_WIDTHS * width, _SAMPLE_GAPS * gap))


def _ground(hulls: Array, area: shapely.Polygon) -> Array:
    """Return the part of each convex cell that is in the area, or the cell if there is none."""
    cells = hulls.copy()
    for index, overlap in enumerate(shapely.intersection(hulls, area)):
        # Where a cell only touches a wall, the overlap has lines too.
        if pieces := [piece for piece in shapely.get_parts(overlap) if piece.area > 0]:
            cells[index] = shapely.union_all(pieces)
    return cells


def topology_of(mission: Mission, down: frozenset[str] = frozenset()) -> StationTopology:
    """Return the topology of the stations that are not `down`. Agents share it, as it is fixed."""
    return _topology(mission, down)


def topology_around(mission: Mission, name: str, down: frozenset[str]) -> StationTopology:
    """Return the topology of the stations that are not `down`, and are linked to the one named."""
    if topology_of(mission).roaming:
        down = frozenset(mission.stations.names) - {name}
    topology = topology_of(mission, down)
    while down and len(linked := topology.linked_to(name)) < len(topology.names):
        topology = topology_of(mission, frozenset(mission.stations.names) - linked)
    return topology


_topology = lru_cache(maxsize=32)(StationTopology)
