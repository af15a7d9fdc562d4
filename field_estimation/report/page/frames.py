"""Choosing the frames of a report's slider and their grid, so that it stays small and quick."""

from itertools import product

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.thinning import evenly
from field_estimation.results.snapshot import Snapshot

MOST_FRAMES, FEWEST_FRAMES = 40, 5
#: Where frames from all samples would take too long, each rests on this many.
QUICK_SAMPLES = 600
#: The most pixels of a slider's frames, in all and across.
SLIDER_PIXELS = 12_000, 600
#: The same of a page's only frame. The page numbers its pixels in 16 bits.
STILL_PIXELS = 64_000, 600
#: The arithmetic to spend on all frames, and what one evaluation of a kernel counts for in it.
_OPERATIONS, _KERNEL = 1.2e11, 800


def choose_frames(sizes: Array, last: Snapshot) -> tuple[Array, int | None]:
    """Return which moments to show before the `last`, given how many samples each one's map has.

    Also return the most samples that such a frame may rest on, or None for all.
    """
    for most, count in product((None, QUICK_SAMPLES), range(MOST_FRAMES, FEWEST_FRAMES - 1, -1)):
        chosen = evenly(len(sizes), count)[:-1]
        if affordable(np.minimum(sizes[chosen], most or np.inf), len(last.grid.points)):
            break
    return chosen, most


def affordable(sizes: Array, pixels: int) -> bool:
    """Return whether there is time for frames that are each a solve over `sizes` samples."""
    n = np.asarray(sizes, dtype=float)
    return bool(np.sum(n**3 / 3 + n**2 * pixels + _KERNEL * n * (n + pixels)) <= _OPERATIONS)
