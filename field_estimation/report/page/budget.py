"""What a report may spend on the frames of its slider."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.results.snapshot import Snapshot

MOST_FRAMES, FEWEST_FRAMES = 40, 5
#: Where frames from all samples would take too long, each rests on this many.
QUICK_SAMPLES = 600
_PIXELS, _PIXELS_ACROSS = 12_000, 600
#: The page numbers its pixels in 16 bits.
_STILL_PIXELS = 64_000
#: The arithmetic to spend on all frames, and what one evaluation of a kernel counts for in it.
_OPERATIONS, _KERNEL = 1.2e11, 800


def for_slider(final: Snapshot) -> Snapshot:
    """Return the last of many frames, whose grid the others share."""
    return final.coarsened(_PIXELS, _PIXELS_ACROSS)


def for_still(final: Snapshot) -> Snapshot:
    """Return a page's only frame."""
    return final.coarsened(_STILL_PIXELS, _PIXELS_ACROSS)


def affordable(sizes: Array, pixels: int) -> bool:
    """Return whether there is time for frames that are each a solve over `sizes` samples."""
    n = np.asarray(sizes, dtype=float)
    return bool(np.sum(n**3 / 3 + n**2 * pixels + _KERNEL * n * (n + pixels)) <= _OPERATIONS)
