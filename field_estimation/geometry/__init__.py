"""Areas, Voronoi cells and safe regions, in the plane."""

from typing import Any, TypeAlias

import shapely
from numpy.typing import NDArray

from field_estimation.errors import InputError

# rosdep installs whatever the system has, and does not heed the floors in package.xml.
if shapely.__version__.startswith("1."):
    raise InputError(
        f"shapely {shapely.__version__} is too old. Use ROS 2 Jazzy or later, or install shapely "
        "2.0 or later with pip."
    )

Array: TypeAlias = NDArray[Any]
