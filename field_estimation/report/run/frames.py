"""Choosing the steps and the grid that a run's report shows, so that it stays small and quick."""

from itertools import product

import numpy as np

from field_estimation.report.page.budget import (
    FEWEST_FRAMES,
    MOST_FRAMES,
    QUICK_SAMPLES,
    affordable,
    for_slider,
)
from field_estimation.results.result import Result
from field_estimation.results.snapshot import Snapshot


def frames_of(result: Result) -> tuple[list[Snapshot], int | None]:
    """Return the map at evenly spread steps, from the first with a sample to the last.

    Also return the most samples that a frame before the last rests on, or None for all so far.
    """
    last, sampled = for_slider(result.final), result.map_data.samples.steps
    steps = np.unique(sampled)
    for most, count in product((None, QUICK_SAMPLES), range(MOST_FRAMES, FEWEST_FRAMES - 1, -1)):
        chosen = steps[np.unique(np.linspace(0, len(steps) - 1, count).round().astype(int))][:-1]
        sizes = np.searchsorted(sampled, chosen, side="right")
        if affordable(np.minimum(sizes, most or np.inf), len(last.grid.points)):
            break
    return [*(result.snapshot(step, last.grid, most) for step in chosen.tolist()), last], most
