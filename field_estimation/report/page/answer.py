"""An objective's answer on the page: its words at the head, and the shapes that maps.js draws."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from shapely.geometry.polygon import orient

from field_estimation.geometry.area import Area, parts_of
from field_estimation.report import style
from field_estimation.report.page.maps import placed
from field_estimation.report.page.markup import tag
from field_estimation.results.answer import Answer
from field_estimation.results.answers.sketch import Sketch
from field_estimation.results.answers.wording import answer_lines
from field_estimation.results.snapshot import Snapshot


def headline_of(summary: Mapping[str, Any], title: str, words: str) -> str:
    """Return the answer in a summary if it has one, and then the `title` and `words` of its map."""
    if lines := answer_lines(summary):
        first, *rest = lines
        return tag("h1", first) + tag("p", " ".join(rest)) + tag("p", f"{title}. {words}")
    return tag("h1", title) + tag("p", words)


def answer_data(answer: Answer, area: Area, frames: Sequence[Snapshot]) -> dict[str, Any] | None:
    """Return the answer that each frame gives, and the true one."""
    if answer.found is None:
        return None
    pairs = [*map(answer.sketches, frames[:-1]), answer.sketches()]
    return {
        "name": answer.objective.kind.capitalize(),
        "colour": style.ANSWER_COLOUR,
        "found": [_shapes(found, area) for found, _ in pairs],
        "truth": [_shapes(true, area) for _, true in pairs],
    }


def _shapes(sketch: Sketch, area: Area) -> dict[str, Any]:
    def rings(shape: shapely.Geometry) -> list[Any]:
        # What is smaller than a point of the screen is left out, which keeps the page small.
        parts = parts_of(shape.simplify(area.size.min() / 1000, preserve_topology=False))
        wound = (ring for part in parts for ring in shapely.get_rings(orient(part)))
        return [placed(area, shapely.get_coordinates(ring)) for ring in wound]

    peaks = placed(area, sketch.peaks)
    return {"outline": rings(sketch.outline), "doubt": rings(sketch.doubt), "peaks": peaks}
