"""Where the field is above a value."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.contour import region_above
from field_estimation.model.objective import UNDECIDED, is_undecided
from field_estimation.results.answers.sketch import Sketch
from field_estimation.results.snapshot import Snapshot
from field_estimation.wording import number


@dataclass(frozen=True)
class Level:
    """The answer of a `final` map of an `area` about a `value`. Areas are counted in pixels."""

    value: float
    area: Area
    final: Snapshot

    @cached_property
    def chance(self) -> Array:
        """The probability that each pixel is above the value."""
        return self.final.map.probability_above(self.value)

    @cached_property
    def outline(self) -> shapely.MultiPolygon:
        """The ground that is more likely above the value than not."""
        return self._above(np.mean(self.final.map.interval(1e-9), axis=0))

    @cached_property
    def sketch(self) -> Sketch:
        """The outline, and the ground that could be on either side of it."""
        low, high = self.final.map.interval(UNDECIDED[1] - UNDECIDED[0])
        return Sketch(self.outline, self._above(high).difference(self._above(low)))

    @property
    def true_sketch(self) -> Sketch:
        """The true outline, if that is known."""
        return Sketch() if self.final.truth is None else Sketch(self._above(self.final.truth))

    def _above(self, values: Array) -> shapely.MultiPolygon:
        return region_above(self.area, self.final.grid, values - self.value)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Its keys in summary.json's `objective`."""
        chance, truth, above = self.chance, self.final.truth, self.chance > 0.5
        pixels = {"area_above": above, "area_undecided": is_undecided(chance)}
        if truth is not None:
            pixels["area_misjudged"] = above != (truth > self.value)
        pixel = self.final.grid.resolution**2
        areas = {key: float(pixel * which.sum()) for key, which in pixels.items()}
        share, count = float(above.mean()), len(self.outline.geoms)
        return {"value": self.value, **areas, "share_above": share, "regions": count}

    @property
    def warnings(self) -> list[str]:
        """Why there is no outline to speak of, if there is none."""
        above, mean, level = self.chance > 0.5, self.final.map.mean, f"{self.value:g}"
        if above.any() and not above.all():
            return []
        found = (
            f"The map is above {level} everywhere, so level.geojson holds the whole area."
            if above.any()
            else f"The map never reaches {level}, so level.geojson is empty."
        )
        found += f" It runs from {number(mean.min())} to {number(mean.max())}."
        if undecided := self.summary["area_undecided"]:
            found += f" The field may still cross {level} in the {number(undecided)} m² undecided."
        cure = "For another level, map this folder again with --set objective.value=NUMBER."
        return [f"{found} {cure}"]
