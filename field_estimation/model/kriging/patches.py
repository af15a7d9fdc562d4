"""Overlapping boxes that each hold a bounded number of samples, and weights that blend them.

A box is halved along its longest side until it and its surroundings hold few enough samples. So
boxes are small where samples are dense, and a large one never borders on a crowd.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array

_MOST_MEMBERS = 400
#: As shares of a box's side: how far beyond it samples are members, and its weight is above zero.
_SURROUNDINGS, _BLEND = 0.3, 0.12


@dataclass(frozen=True, eq=False)
class Patch:
    """A box, with either two halves or the indices of the samples in and round it."""

    centre: Array
    sides: Array
    halves: tuple["Patch", ...]
    members: Array

    @classmethod
    def over(cls, places: Array) -> "Patch":
        """Return the patch that spans some distinct places, divided as far as need be."""
        low, high = places.min(axis=0), places.max(axis=0)
        sides = np.maximum(high - low, 1e-9 * np.max(high - low) or 1.0)
        # The odd factor keeps a regular grid off the edges, where rounding would decide.
        return cls._divide(places, np.arange(len(places)), (low + high) / 2, 1.0012347 * sides)

    @classmethod
    def _divide(cls, places: Array, members: Array, centre: Array, sides: Array) -> "Patch":
        near = np.abs(places[members] - centre) <= (0.5 + _SURROUNDINGS) * sides
        members = members[near.all(axis=1)]
        if len(members) <= _MOST_MEMBERS:
            return cls(centre, sides, (), members)
        half = np.where(np.arange(len(sides)) == np.argmax(sides), sides / 2, 0.0)
        halves = (
            cls._divide(places, members, centre + s * half / 2, sides - half) for s in (-1, 1)
        )
        return cls(centre, sides, tuple(halves), members[:0])

    def leaves(self) -> list["Patch"]:
        """Return the patches that are not divided."""
        return [leaf for half in self.halves for leaf in half.leaves()] or [self]

    def weights(self, places: Array) -> Iterator[tuple["Patch", Array, Array]]:
        """Yield each leaf that bears on any of `places`, their indices, and its weight at each.

        Weights fall smoothly to zero, and do not sum to 1. Outside, they are as at the edge.
        """
        inside = np.clip(places, self.centre - self.sides / 2, self.centre + self.sides / 2)
        return self._weights(inside, np.arange(len(places)))

    def _weights(self, places: Array, indices: Array) -> Iterator[tuple["Patch", Array, Array]]:
        indices = indices[(self._depth(places[indices]) > 0).all(axis=1)]
        if len(indices) == 0:
            return
        for half in self.halves:
            yield from half._weights(places, indices)
        if not self.halves:
            u = np.minimum(self._depth(places[indices]), 1.0)
            yield self, indices, np.prod(u * u * (3 - 2 * u), axis=1)

    def _depth(self, places: Array) -> Array:
        """Return, along each axis, 0 at the outer edge of the blend and 1 at its inner edge."""
        return (0.5 + _BLEND - np.abs(places - self.centre) / self.sides) / (2 * _BLEND)
