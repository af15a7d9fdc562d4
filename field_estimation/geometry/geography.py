"""Between latitude and longitude on WGS 84, and local metres."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.geometry import Array

if TYPE_CHECKING:
    from pyproj import Proj

_EARTH_RADIUS = 6_371_000.0


@dataclass(frozen=True)
class Projection:
    """Metres east and north of an origin, whose `latitude` and `longitude` are in degrees.

    It is the transverse Mercator projection through the origin. Unlike UTM it has no zones, is
    true to scale at the site, and works across the antimeridian and at the poles.
    """

    latitude: float
    longitude: float

    @classmethod
    def around(cls, latitudes: ArrayLike, longitudes: ArrayLike) -> "Projection":
        """Return the projection about the mean of some places, to a millionth of a degree."""
        phi, lam = np.radians(latitudes), np.radians(longitudes)
        # Directions are averaged, as the mean of 179 and -179 is on the other side of the Earth.
        x, y = np.mean(np.cos(phi) * np.cos(lam)), np.mean(np.cos(phi) * np.sin(lam))
        centre = np.degrees([np.arctan2(np.mean(np.sin(phi)), np.hypot(x, y)), np.arctan2(y, x)])
        return cls(round(float(centre[0]), 6), round(float(centre[1]), 6))

    @property
    def crs(self) -> str:
        """The local frame as a PROJ string, which GDAL and QGIS take too."""
        return (
            f"+proj=tmerc +lat_0={self.latitude} +lon_0={self.longitude} +k=1 +x_0=0 +y_0=0 "
            "+datum=WGS84 +units=m +no_defs"
        )

    def to_local(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Array:
        """Return points, shape (n, 2), in metres east and north of the origin."""
        return np.column_stack(_proj(self.crs)(_flat(longitudes), _flat(latitudes)))

    def to_geographic(self, points: ArrayLike) -> tuple[Array, Array]:
        """Return the latitudes of `points`, shape (n, 2), and their longitudes in [-180, 180]."""
        x, y = np.reshape(points, (-1, 2)).T
        longitudes, latitudes = _proj(self.crs)(_flat(x), _flat(y), inverse=True)
        return np.array(latitudes), np.array(longitudes)

    def to_degrees(self, points: ArrayLike) -> Array:
        """Return rows (longitude, latitude), the order of GeoJSON and of shapes."""
        return np.column_stack(self.to_geographic(points)[::-1])


def stretch(points: Array) -> float:
    """Return the most by which a Projection lengthens distances at `points`: cosh(x / R) - 1."""
    return float(np.cosh(np.abs(points[:, 0]).max() / _EARTH_RADIUS) - 1)


def _flat(numbers: ArrayLike) -> list[float]:
    # pyproj takes an array of one number for a scalar, at which NumPy warns.
    return list(np.asarray(numbers, dtype=float).ravel().tolist())


@lru_cache(maxsize=8)
def _proj(crs: str) -> "Proj":
    from pyproj import Proj  # slow to import, and most nodes never need it

    return Proj(crs)
