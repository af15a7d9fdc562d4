"""The obstacles that a fleet found, which were not on its map."""

from dataclasses import dataclass

import numpy as np
import shapely

from field_estimation.controller.obstacle_map import ObstacleMap, cell_size, standoff
from field_estimation.geometry import Array
from field_estimation.results.record import Record


@dataclass(frozen=True)
class Finding:
    """Something with no way through it: its `points`, and the steps in which it was known."""

    points: Array
    first_step: int
    last_step: int


def known_by_step(record: Record) -> dict[int, Array]:
    """Return where the fleet took something to be, in each step. Empty if it never did."""
    known, found = ObstacleMap(record.mission), {}
    for step in range(1, record.last_step + 1) if record.sightings else ():
        heard = record.sightings.get(step)
        known.merge(record.mission.schedule.due(step), *[heard.sightings] if heard else [])
        found[step] = known.points
    return found


def findings(record: Record) -> list[Finding]:
    """Return what was found, in the order of its finding."""
    mission, known = record.mission, known_by_step(record)
    rows = np.vstack([np.empty((0, 3)), *(np.insert(p, 2, s, axis=1) for s, p in known.items())])
    cells = ObstacleMap(mission).cells(rows)
    _, firsts, inverse = np.unique(cells, return_index=True, return_inverse=True)
    places = shapely.points(rows[firsts, :2])
    reach = standoff(mission) + cell_size(mission)
    found = []
    for group in shapely.get_parts(shapely.union_all(shapely.buffer(places, reach, quad_segs=2))):
        inside = shapely.contains(group, places)
        steps = rows[inside[inverse], 2]
        found.append(Finding(rows[firsts[inside], :2], int(steps.min()), int(steps.max())))
    return sorted(found, key=lambda each: (each.first_step, *each.points[0].tolist()))
