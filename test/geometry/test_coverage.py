import itertools

import numpy as np
import pytest
import shapely

from field_estimation.geometry import polyline
from field_estimation.geometry.coverage.lanes import join, strips
from field_estimation.geometry.coverage.surveys import Survey, tightened, trimmed
from field_estimation.geometry.coverage.sweeps import share_out
from field_estimation.geometry.coverage.tours import lengths_of, nearest_first, shorten
from field_estimation.geometry.routes import FreeSpace
from field_estimation.model.kernels import distances

BOX, EAST = shapely.box(0, 0, 10, 8), np.array([1.0, 0.0])
SHAPES = {
    "open": BOX,
    "pillars": BOX - shapely.box(2, 2, 3, 6) - shapely.box(6, 0.2, 8, 4.2),
}


def test_lanes_are_even_and_stop_short_by_their_margins():
    space = FreeSpace(BOX)
    line = join(space, strips(space, BOX, EAST, 4), np.array([0.5, 1.5]))
    np.testing.assert_allclose(line[:, 0], [0.5, 8.5, 9.5, 1.5] * 2)
    np.testing.assert_allclose(line[:, 1], [1, 1, 3, 3, 5, 5, 7, 7])


@pytest.mark.parametrize("count", [8, 80])
@pytest.mark.parametrize("along", [EAST, -EAST])
@pytest.mark.parametrize("name", SHAPES)
def test_sweeps_lead_from_the_starts_over_every_lane_and_through_no_obstacle(name, along, count):
    shape, starts = SHAPES[name], np.array([[1.0, 1.0], [9.0, 7.0], [1.0, 2.0]])
    space, levels = FreeSpace(shape), (np.arange(count) + 0.5) * 8 / count
    line = join(space, strips(space, BOX, along, count), np.zeros(2))
    fleet = share_out(space, line, starts, 5.0 * count)
    lanes = shape & shapely.MultiLineString([[(0, y), (10, y)] for y in levels])
    pieces = shapely.MultiLineString([sweep.piece for sweep in fleet])
    assert pieces.buffer(1e-6).covers(lanes)
    assert pieces.length < 1.4 * lanes.length
    for start, (journey, piece) in zip(starts, fleet, strict=True):
        np.testing.assert_allclose(journey[[0, -1]], [start, piece[0]])
        assert shape.buffer(1e-6).covers(shapely.LineString([*journey, *piece]))


def test_lanes_skip_the_gap_between_two_patches_of_ground():
    ground = shapely.box(0, 0, 10, 2) | shapely.box(0, 7, 4, 8)
    found = strips(FreeSpace(BOX), ground, EAST, 3)
    np.testing.assert_allclose(found[:, 0, 1], [0.5, 1.5, 7.5])
    np.testing.assert_allclose(np.ptp(found[..., 0], axis=1), [10, 10, 4])


@pytest.mark.parametrize("length", [30.0, 33.0, 36.0, 39.0])
def test_lanes_turn_where_they_use_up_each_robots_length(length):
    starts, lengths = np.array([[1.0, 1.0], [2.0, 1.0]]), np.array([length, 1.5 * length])
    survey = Survey(FreeSpace(BOX), BOX, starts, lengths)
    count = survey.lane_count(EAST)
    fleets = [survey.sweeps(EAST, lanes, 0.5) for lanes in (count, count + 1)]
    driven = np.array([[polyline.length(np.vstack(sweep)) for sweep in each] for each in fleets])
    assert np.abs(driven / lengths - 1).max(axis=1).min() < 0.02


def test_a_trimmed_line_turns_back_in_time():
    line, home = np.array([[0.0, 0.0], [10.0, 0.0]]), np.array([0.0, 3.0])
    found = trimmed(FreeSpace(BOX), line, 9.0, home)
    np.testing.assert_allclose(found, [[0, 0], [4, 0], [0, 3]], atol=0.01)


def test_a_tightened_line_turns_earlier_and_ends_where_it_did():
    line = np.array([[0.0, 1], [10, 1], [10, 3], [0, 3], [0, 5], [10, 5]])
    found = tightened(FreeSpace(BOX), line, 33.0)
    np.testing.assert_allclose(found[:, 0], [0, 9.75, 9.75, 0.25, 0.25, 10])


def test_a_robot_with_far_to_go_gets_a_shorter_piece():
    line, starts = np.array([[0.0, 0.0], [10.0, 0.0]]), np.array([[10.0, 4.0], [0.0, 0.0]])
    far, near = share_out(FreeSpace(BOX), line, starts, 7.0)
    assert [polyline.length(each.piece) for each in (far, near)] == pytest.approx([3, 7])


@pytest.mark.parametrize("seed", range(5))
def test_no_simple_move_improves_the_tours(seed):
    rng = np.random.default_rng(seed)
    places = 1000 * rng.random((18, 2))
    D = np.round(distances(places, places))
    tours = shorten(D, nearest_first(D, np.ones(3)))
    assert [tour[0] for tour in tours] == [0, 1, 2]
    assert sorted(itertools.chain(*tours)) == list(range(18))
    least = np.sum(lengths_of(D, tours) ** 4) * (1 - 1e-8)
    for one, other, third in itertools.permutations(tours):
        for i, j in itertools.product(range(1, len(one) + 1), range(1, len(other) + 1)):
            swapped = [one[:i] + other[j:], other[:j] + one[i:]]
            moved = [one[:i] + one[i + 1 :], other[:j] + one[i : i + 1] + other[j:]]
            turned = [one[:i] + one[i : i + j][::-1] + one[i + j :], other]
            for pair in (swapped, moved, turned):
                assert np.sum(lengths_of(D, [*pair, third]) ** 4) >= least
