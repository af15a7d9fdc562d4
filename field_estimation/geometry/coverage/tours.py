"""Sharing places among robots, as open tours that are short and take each about equally long.

Local search lowers sum_r (L_r / v_r)^4, where L_r is the length of robot r's tour and v_r its
speed. Each move is the best of all that reverse a stretch, swap two tours' tails, or move a few
places elsewhere.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from field_estimation.geometry import Array

Tours = list[list[int]]
#: The longest run of places that is moved as one.
_RUN = 3


def shorten(D: Array, tours: Tours, speeds: Array | float = 1.0, toll: float = 0.0) -> Tours:
    """Return tours from the same starts that no move improves, given the distances `D`.

    Whole numbers in `D` make the search the same on every computer. Each tour's length holds a
    `toll`, which costs the same at any speed.
    """
    D = np.pad(D, (0, 1))  # every tour ends at a place -1, which is no distance from any other
    paces = 1 / np.broadcast_to(speeds, len(tours))
    while True:
        change, better = min(_moves(D, tours, paces, toll), key=lambda move: move[0])
        if change > -1e-9 * _cost(lengths_of(D, tours), paces, toll).sum() - 0.5:
            return tours
        tours = better


def lengths_of(D: Array, tours: Tours) -> Array:
    """Return the length of each tour."""
    return np.array([D[tour[:-1], tour[1:]].sum() for tour in tours])


def _cost(length: Array, pace: Array, toll: float) -> Array:
    return np.square(np.square(length * pace + toll * (1 - pace)))


def by_sectors(places: Array, speeds: Array) -> Tours:
    """Return tours that each take a sector round the starts, which are the first `places`.

    The sectors are in the order in which the robots stand, so that their ways out do not cross.
    """
    robots = len(speeds)
    offsets = (places - places[:robots].mean(axis=0)) @ [1, 1j]
    offsets = offsets * np.exp(-1j * np.angle(offsets[robots:].sum()))
    order = robots + np.argsort(np.angle(offsets[robots:]).round(9), kind="stable")
    abreast = np.argsort(offsets[:robots].imag.round(6), kind="stable")
    cuts = np.round(np.cumsum(speeds[abreast])[:-1] / speeds.sum() * len(order)).astype(int)
    shares = zip(abreast.tolist(), np.split(order, cuts), strict=True)
    return sorted([robot, *own[np.argsort(abs(offsets[own]))].tolist()] for robot, own in shares)


def nearest_first(D: Array, speeds: Array) -> Tours:
    """Return tours in which whoever has driven for least time goes on to the nearest place left.

    `D` holds the distances between the robots' starts and then the places.
    """
    robots = len(speeds)
    tours, driven = [[robot] for robot in range(robots)], np.zeros(robots)
    left = list(range(robots, len(D)))
    while left:
        robot = int(np.argmin(driven / speeds))
        place = left.pop(int(np.argmin(D[tours[robot][-1], left])))
        driven[robot] += D[tours[robot][-1], place]
        tours[robot].append(place)
    return tours


def _moves(D: Array, tours: Tours, paces: Array, toll: float) -> Iterator[tuple[float, Tours]]:
    """Yield the best move of each kind: the change in cost, and the tours after it.

    A move acts on two legs, e in the rows and f in the columns. Leg e goes from a[e] to b[e].
    """
    a, b = np.concatenate(tours), np.concatenate([[*tour[1:], -1] for tour in tours]).astype(int)
    owner = np.repeat(np.arange(len(tours)), [len(tour) for tour in tours])
    rank = np.concatenate([np.arange(len(tour)) for tour in tours])
    leg, L = D[a, b], lengths_of(D, tours)[owner]
    head = np.cumsum(leg) - leg
    head -= head[np.arange(len(a)) - rank]
    in_row, in_column = (
        partial(_cost, pace=paces[at], toll=toll) for at in (owner[:, None], owner)
    )
    tail, cost, same = L - head - leg, in_column(L), owner[:, None] == owner
    aa, ab, bb = D[a][:, a], D[a][:, b], D[b][:, b]

    def best(changes: Array) -> tuple[float, int, int, Tours]:
        e, f = divmod(int(np.argmin(changes)), len(a))
        return changes[e, f], e, f, [*map(list, tours)]

    within = in_row((L - leg)[:, None] - leg + aa + bb) - cost[:, None]
    change, e, f, new = best(np.where(np.triu(same, 1), within, 0.0))
    r, (i, j) = owner[e], rank[[e, f]] + 1
    new[r][i:j] = new[r][i:j][::-1]
    yield change, new

    straight = in_row(head[:, None] + ab + tail) - cost[:, None]
    backwards = in_row(head[:, None] + D[a][:, [t[-1] for t in tours]][:, owner] + tail)
    backwards = np.where(b < 0, np.inf, backwards - cost[:, None])
    swapped = np.minimum(straight, backwards)
    change, e, f, new = best(np.where(same, 0.0, swapped + swapped.T))
    (r, s), (i, j) = owner[[e, f]], rank[[e, f]] + 1
    turn = np.where(backwards[[e, f], [f, e]] < straight[[e, f], [f, e]], -1, 1)
    new[r][i:], new[s][j:] = tours[s][j:][:: turn[0]], tours[r][i:][:: turn[1]]
    yield change, new

    legs = np.arange(len(a))
    for run in range(1, _RUN + 1):
        last = np.minimum(legs + run, legs[-1])  # the leg out of the run that follows leg e
        inside = head[last] - head - leg
        rest = (L - leg - inside - leg[last] + ab[legs, last])[:, None]
        forward, backward = ab.T + ab[last], aa[last] + bb
        added = np.minimum(forward, backward) + inside[:, None] - leg
        moved = in_row(rest + added * same) - cost[:, None] + (in_column(L + added) - cost) * ~same
        whole = (rank[last] == rank + run)[:, None]
        apart = (legs < legs[:, None]) | (legs > last[:, None])
        change, e, f, new = best(np.where(whole & apart, moved, 0.0))
        (r, s), (i, j) = owner[[e, f]], rank[[e, f]] + 1
        places = tours[r][i : i + run][:: 1 if forward[e, f] <= backward[e, f] else -1]
        del new[r][i : i + run]
        j -= run * (r == s and j > i)
        new[s][j:j] = places
        yield change, new
