"""Areas, Voronoi cells and safe regions, in the plane."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
