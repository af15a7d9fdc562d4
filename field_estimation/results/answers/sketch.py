"""An answer as shapes, which map.png, the report and RViz draw alike."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from field_estimation.geometry import Array


@dataclass(frozen=True)
class Sketch:
    """Shapes in the working frame.

    Attributes:
        outline: The ground above a level.
        doubt: The ground that is undecided, or where the peak may be.
        peaks: The peak and then its rivals, shape (n, 2).
    """

    outline: shapely.Geometry = field(default_factory=shapely.Polygon)
    doubt: shapely.Geometry = field(default_factory=shapely.Polygon)
    peaks: Array = field(default_factory=lambda: np.empty((0, 2)))
