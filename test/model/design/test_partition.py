"""The correlation distance and its partition, against their definitions."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.geometry.area import Area
from field_estimation.model.design.correlation_distance import CorrelationDistance, Decay
from field_estimation.model.design.partition import Partition
from field_estimation.model.kernels import SHAPES, Kernel, distances
from field_estimation.model.prior import Model

AREA = Area.from_corners([[0, 0], [6, 0], [7, 4], [1, 5]])
IN_TIME = Kernel("exponential", 4.0)


@pytest.mark.parametrize("name", SHAPES)
def test_decay_is_minus_the_log_and_stays_finite_and_increasing(name):
    kernel = Kernel(name, 2.0)
    phi, near, far = Decay(kernel), np.linspace(0.1, 1.4, 9), np.geomspace(0.1, 1e5, 200)
    np.testing.assert_allclose(phi(near), -np.log(kernel(near)))
    assert np.isfinite(phi(far)).all()
    assert np.diff(phi(far)).min() > 0
    change = phi(far * (1 + 1e-6)) - phi(far * (1 - 1e-6))
    np.testing.assert_allclose(phi.slope(far), change / (2e-6 * far), rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "time"), [("gaussian", IN_TIME), ("matern32", None), ("exponential", IN_TIME)]
)
@settings(max_examples=8)
@given(seed=st.integers(0, 1000))
def test_each_point_is_in_the_cell_of_its_most_correlated_sample(name, time, seed):
    rng, space = np.random.default_rng(seed), Kernel(name, 1.5)
    places, ages = rng.uniform(0, 5, (9, 2)), rng.integers(0, 5, 9)
    places[8], ages[8] = places[5], ages[5]
    distance = CorrelationDistance(Model(space, 1.0, time=time))
    sites = distance.sites(places, ages)
    partition = Partition(AREA, distance, sites[:3])
    points = np.vstack([AREA.grid(0.1).points, AREA.corners])
    correlation = space(distances(points, places)) * (time(ages) if time else 1.0)

    cells, owners = partition.cells(sites[3:], range(6)), correlation.argmax(axis=1)
    assert len(cells[5]) == 0
    for index, cell in enumerate(cells, 3):
        if (owned := points[owners == index]).size and (partition.exact or len(owned) > 20):
            gaps = shapely.distance(shapely.MultiPoint(cell).convex_hull, shapely.points(owned))
            assert gaps.max() <= (1e-9 if partition.exact else 0.5)
        deltas = distance(cell, sites)
        np.testing.assert_allclose(deltas[:, index], deltas.min(axis=1), atol=1e-9)
    on_grid = -np.log(correlation.max(axis=1).min())
    assert partition.covering(sites[3:]) == pytest.approx(on_grid, abs=0.15)


def test_two_samples_cover_a_rectangle_as_the_closed_form_says():
    distance = CorrelationDistance(Model(Kernel("gaussian", 1.0), 1.0, time=IN_TIME))
    area = Area.from_corners([[0, 0], [4, 0], [4, 2], [0, 2]])
    sites = distance.sites(np.array([[1.0, 1.0], [3.0, 1.0]]), [0.0, 4.0])
    partition = Partition(area, distance)
    assert partition.cells(sites, [0])[0][:, 0].max() == pytest.approx(2.5)
    assert partition.covering(sites) == pytest.approx(2.0)
