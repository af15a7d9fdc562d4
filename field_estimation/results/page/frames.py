"""Choosing the steps and the grid that the report shows, so that it stays small and quick."""

import numpy as np

from field_estimation.geometry.area import Grid
from field_estimation.mission.mission import Mission
from field_estimation.results.result import Result, Snapshot

MOST_FRAMES, FEWEST_FRAMES = 40, 5
_PIXELS, _PIXELS_ACROSS = 10_000, 600
#: The arithmetic to spend on all frames, and what one evaluation of a kernel counts for in it.
_OPERATIONS, _KERNEL = 1.5e11, 800


def frames_of(result: Result) -> list[Snapshot]:
    """Return the map at evenly spread steps, from the first with a sample to the last."""
    grid = _grid(result.mission)
    sampled = np.array([sample.step for sample in result.record.samples])
    steps = np.unique(sampled)
    for count in range(MOST_FRAMES, FEWEST_FRAMES - 1, -1):
        chosen = steps[np.unique(np.linspace(0, len(steps) - 1, count).round().astype(int))]
        # Each frame is a solve of its own, over the n samples up to it.
        n, pixels = np.searchsorted(sampled, chosen, side="right").astype(float), len(grid.points)
        if np.sum(n**3 / 3 + n**2 * pixels + _KERNEL * n * (n + pixels)) <= _OPERATIONS:
            break
    earlier = [result.snapshot(step, grid) for step in chosen[:-1].tolist()]
    same = grid is result.final.grid
    return [*earlier, result.final if same else result.snapshot(result.final.step, grid)]


def _grid(mission: Mission) -> Grid:
    """Return the mission's grid, or a coarser one if that has more pixels than a panel needs."""
    area = mission.area
    resolution = max(np.sqrt(area.shape.area / _PIXELS), area.size.max() / _PIXELS_ACROSS)
    while resolution > mission.grid.resolution:
        grid = area.grid(float(resolution))
        if grid.inside.any():  # a thin area can slip between the centres of coarse pixels
            return grid
        resolution /= 2
    return mission.grid
