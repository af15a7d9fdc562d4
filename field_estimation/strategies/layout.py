"""Who matters to whom, as every agent works it out from the mission file."""

from functools import cached_property, lru_cache

import numpy as np
import shapely

from field_estimation.geometry import Array, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.model.kernels import distances
from field_estimation.model.trend import Basis
from field_estimation.network.consensus import Graph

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


class Layout:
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
        self._gaps = shapely.distance(hulls[:, None], hulls)
        self._gaps = np.maximum(self._gaps, self._gaps.T)
        self._apart = distances(self.positions, self.positions)
        correlated = model.space.range(NEGLIGIBLE * np.clip(model.nugget, 1e-6, 1))
        self.coupled = self._within(self.reach if mission.unknown else correlated)
        if down:  # cells have grown, perhaps beyond the radio's range
            self.coupled &= self._apart <= mission.radio.range

    def _within(self, gap: float) -> Array:
        return (self._gaps <= gap) & ~np.eye(len(self.names), dtype=bool)

    @cached_property
    def graph(self) -> Graph:
        """The graph that consensus runs on: the links that JOR needs anyway."""
        return Graph.from_adjacency(self.coupled)

    @cached_property
    def span(self) -> float:
        """The farthest that any two agents can be apart."""
        points = np.vstack([self._mission.area.corners, self._mission.stations.positions])
        return float(distances(points, points).max())

    @cached_property
    def least_range(self) -> float:
        """The radio range with which stations hear their peers, and the samples that matter.

        The paper's bound (6) has a cell's circumradius, which holds only for a station at the
        circumcentre. This takes the station's distance to the farthest place that matters.
        """
        mission, needs = self._mission, [self._apart[self.coupled].max(initial=0.0)]
        for position, corners in zip(
            mission.stations.positions, mission.station_cells, strict=True
        ):
            farthest = distances(position[None], corners).max() + self.reach
            needs.append(min(farthest, distances(position[None], mission.area.corners).max()))
        return float(max(needs))

    @cached_property
    def running(self) -> tuple[str, ...]:
        """The stations that run: all, unless the radio is too short for them to be of use."""
        return self.names if self._mission.radio.range >= self.least_range else ()

    def linked_to(self, name: str) -> frozenset[str]:
        """Return the stations that consensus can reach from one, itself included."""
        reached = np.array(self.names) == name
        while (grown := reached | self.coupled[reached].any(axis=0)).sum() > reached.sum():
            reached = grown
        return frozenset(self.named(reached))

    def named(self, chosen: Array) -> tuple[str, ...]:
        """Return the names of the stations that a boolean array picks."""
        return tuple(self.names[index] for index in np.flatnonzero(chosen))

    def peers_within(self, index: int, gap: float) -> tuple[str, ...]:
        """Return the stations in radio range whose cells are at most `gap` from this one's."""
        return self.named(
            self._within(gap)[index] & (self._apart[index] <= self._mission.radio.range)
        )

    def owners(self, points: Array) -> Array:
        """Return the index of the station whose cell holds each point."""
        return voronoi.nearest(self.positions, points[:, :2])

    def audience(self, point: Array) -> tuple[str, ...]:
        """Return the stations to which a sample at `point` matters."""
        gaps = shapely.distance(self.cells, shapely.Point(point))
        return self.named(gaps <= max(self.reach, gaps.min()))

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


def layout_of(mission: Mission, down: frozenset[str] = frozenset()) -> Layout:
    """Return the layout of the stations that are not `down`. It never changes, so it is shared."""
    return _layout(mission, down)


def layout_around(mission: Mission, name: str, down: frozenset[str]) -> Layout:
    """Return the layout of the stations that are not `down`, and are linked to the one named."""
    layout = layout_of(mission, down)
    while down and len(linked := layout.linked_to(name)) < len(layout.names):
        layout = layout_of(mission, frozenset(mission.stations.names) - linked)
    return layout


_layout = lru_cache(maxsize=32)(Layout)
