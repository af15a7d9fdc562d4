"""Where the field is highest or lowest, and how sure that is."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.model.extremes import climb, contenders, joint_draws
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.objective import Objective
from field_estimation.results.answers.sketch import Sketch
from field_estimation.results.answers.wording import place_of
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.snapshot import Snapshot
from field_estimation.simulation.fields.true_field import Field
from field_estimation.wording import distance, number

#: A place apart from the peak is a rival if it wins this share of the draws.
_RIVAL = 0.05
_MOST_RIVALS = 3
_NEIGHBOURS = 16
#: The peak is unclear if it and its rivals win less than this share.
_CLEAR = 0.6


class Peak:
    """The extreme of a map, in the working frame.

    Attributes:
        place: Where the map's mean is most extreme.
        value: The mean there.
        places: Where each joint draw of the field has its extreme.
        values: Each draw's extreme.
        rivals: Rows (x, y, mean, probability) of other peaks that could be the extreme.
        probability: That the extreme is at this peak, and not somewhere apart from it.
        truth: The true extreme's (x, y, value), if known.
    """

    def __init__(
        self,
        objective: Objective,
        posterior: Posterior,
        final: Snapshot,
        map_data: MapData,
        field: Field | None = None,
    ) -> None:
        """Find the extreme of the `final` map, and of the true `field` if there is one."""
        self.kind, self._sign = objective.kind, objective.sign
        self._posterior, self._final, self._map_data = posterior, final, map_data
        sign, area, grid = objective.sign, map_data.area, final.grid
        start = grid.points[np.argmax(sign * final.map.mean)]
        self.place = climb(self._height, area, start, grid.resolution)
        self.value = float(sign * self._height(self.place[None])[0])

        places = contenders(final.map, area, grid, sign, self.place)
        self._sampled = _sampled(map_data, final.time)
        draws = joint_draws(posterior, self._sampled, places, final.time, sign)
        # Under a transform many places can tie at zero, and none of them may be favoured.
        tied = sign * draws == np.max(sign * draws, axis=0)
        winners = np.argmax(tied * np.random.default_rng(0).random(draws.shape), axis=0)
        self.places, self.values = places[winners], sign * np.max(sign * draws, axis=0)
        shares = np.bincount(winners, minlength=len(places)) / len(winners)
        self.probability, self.rivals = self._rivals(places, shares)
        self.truth = self._truth(field)
        self._contenders, self._shares = places, shares

    def _height(self, points: Array) -> Array:
        return self._sign * self._posterior.predict(points, self._final.time).mean

    def _rivals(self, places: Array, shares: Array) -> tuple[float, Array]:
        """Share out the wins: first to the ground round the peak, then round other summits."""
        extent = min(self._posterior.model.space.range(0.5), self._width / 8)
        near = distances(places, places) <= max(extent, 2 * self._final.grid.resolution)
        heights = self._height(places)
        rivals: list[list[float]] = []
        own, left = float(shares[near[0]].sum()), np.where(near[0], 0.0, shares)
        while len(rivals) < _MOST_RIVALS and (wins := near @ left).max() >= _RIVAL:
            group = near[np.argmax(wins)] & (left > 0)
            summit = int(np.argmax(np.where(group, heights, -np.inf)))
            # With no dip between them, it is only the slope of a summit that is named already.
            named = np.array([self.place, *(rival[:2] for rival in rivals)])
            lines = np.linspace(places[summit], named, 20)[1:-1]
            dips = self._height(lines.reshape(-1, 2)).reshape(len(lines), -1).min(axis=0)
            lower = np.minimum(heights[summit], self._height(named))
            if np.all(dips < lower):
                rivals.append([*places[summit], self._sign * heights[summit], wins.max()])
            elif (same := int(np.argmax(dips - lower))) > 0:
                rivals[same - 1][3] += wins.max()
            left[group] = 0.0
        return own, np.reshape(sorted(rivals, key=lambda rival: -rival[3]), (-1, 4))

    @property
    def _width(self) -> float:
        return float(np.sqrt(self._map_data.area.shape.area))

    def _truth(self, field: Field | None) -> Array | None:
        final, sign = self._final, self._sign
        if field is None or final.truth is None:
            return None

        def height(points: Array) -> Array:
            return sign * field(points, final.time)

        start = final.grid.points[np.argmax(sign * final.truth)]
        place = climb(height, self._map_data.area, start, final.grid.resolution)
        return np.append(place, sign * height(place[None]))

    @property
    def radius(self) -> float:
        """The distance from `place` within which the extreme lies, with a probability of 95%."""
        return float(np.quantile(np.hypot(*(self.places - self.place).T), 0.95))

    @cached_property
    def sketch(self) -> Sketch:
        """The peak, its rivals, and the ground on which 95% of the draws peak most densely."""
        places, shares = self._contenders, self._shares
        gaps = distances(places, places)
        # Each place stands for the ground out to its neighbours, whose wins smooth its own.
        near = np.argsort(gaps, axis=1)[:, :_NEIGHBOURS]
        reach = np.take_along_axis(gaps, near, axis=1)[:, -1] + 1e-6 * self._width
        order = np.argsort(-shares[near].sum(axis=1) / reach**2, kind="stable")
        likely = order[: np.searchsorted(np.cumsum(shares[order]), 0.95) + 1]
        discs = shapely.buffer(shapely.points(places[likely]), reach[likely], quad_segs=4)
        ground = shapely.union_all(discs).buffer(-0.5 * np.median(reach[likely]))
        peaks = np.vstack([self.place, self.rivals[:, :2]])
        return Sketch(doubt=ground.intersection(self._map_data.area.shape), peaks=peaks)

    @property
    def true_sketch(self) -> Sketch:
        """The true peak, if that is known."""
        return Sketch() if self.truth is None else Sketch(peaks=self.truth[None, :2])

    def _located(self, place: Array) -> dict[str, float]:
        """Return a place as the user has it."""
        point, projection = place + self._map_data.origin, self._map_data.projection
        found = {"x": float(point[0]), "y": float(point[1])}
        if projection:
            found["lon"], found["lat"] = projection.to_degrees(point)[0].tolist()
        return found

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Its keys in summary.json's `objective`. A deviation is about the figure that is given."""
        misses = np.column_stack([self.places - self.place, self.values - self.value])
        x, y, value = np.sqrt(np.mean(misses**2, axis=0)).tolist()
        summary = {
            **self._located(self.place),
            "value": self.value,
            "x_deviation": x,
            "y_deviation": y,
            "value_deviation": value,
            "value_interval": np.quantile(self.values, [0.025, 0.975]).tolist(),
            "radius": self.radius,
            "rivals": [
                {**self._located(row[:2]), "value": float(row[2]), "probability": float(row[3])}
                for row in self.rivals
            ],
        }
        if self.truth is not None:
            summary["value_error"] = abs(self.value - float(self.truth[2]))
            summary["distance_error"] = float(np.hypot(*(self.place - self.truth[:2])))
        return summary

    @property
    def warnings(self) -> list[str]:
        """Why the peak may not be what the user is looking for."""
        mean, kind = self._final.map.mean, self.kind
        if np.ptp(mean) <= 1e-9 * np.abs(mean).max():
            return [f"The map is flat, so the place of its {kind} means nothing. Check the sensor."]
        found = [
            f"The {kind} may instead be at {place_of(rival, self.radius)}, where the map has "
            f"{number(rival['value'])}: a chance of {rival['probability']:.0%}."
            for rival in self.summary["rivals"]
        ]
        if self.probability + self.rivals[:, 3].sum() < _CLEAR:
            found.append(
                f"The map has no clear {kind}: ground up to {distance(self.radius)} away is too "
                "flat, or too little known, to be ruled out. More readings there would tell."
            )
        around = shapely.Point(self.place).buffer(self._final.grid.resolution / 2)
        read = shapely.multipoints(self._sampled[:, :2]).convex_hull
        edges = {"the area or of an obstacle": self._map_data.area.shape, "the readings": read}
        if edge := next((name for name, shape in edges.items() if not shape.covers(around)), ""):
            found.append(
                f"The {kind} is on the edge of {edge}, so the field may go on "
                f"{'rising' if self._sign > 0 else 'falling'} beyond it."
            )
        return found


def _sampled(map_data: MapData, time: float) -> Array:
    """Return the rows (x, y, t) of the finite readings. Those with no time are at `time`."""
    samples = Samples.of(map_data.readings) if map_data.readings else map_data.samples
    rows = samples.rows[np.isfinite(samples.values) & np.isfinite(samples.points).all(axis=1)]
    return np.nan_to_num(rows, nan=time)
