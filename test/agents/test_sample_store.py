from dataclasses import replace

import numpy as np
import pytest

from field_estimation.agents.sample_store import SampleStore
from field_estimation.model.kernels import Kernel, distances
from field_estimation.model.prior import Model
from field_estimation.model.thinning import merge_closest
from support import small_mission


def model_with(noise):
    return Model(space=Kernel("gaussian", 1.0), variance=1.0, noise_variance=noise)


def test_readings_at_one_place_become_their_mean_and_count():
    values = np.random.default_rng(0).normal(size=9)
    rows = np.array([[1.0, 2.0, 0.0, value, 1.0] for value in values])
    np.testing.assert_allclose(
        merge_closest(model_with(0.1), rows, 1), [[1, 2, 0, values.mean(), 9]]
    )


def test_places_that_differ_by_more_than_the_noise_are_not_averaged():
    rows = np.array([[0, 0, 1, 5, 1], [0.3, 0, 2, 7, 1], [9, 0, 3, 8, 1]], dtype=float)
    np.testing.assert_array_equal(merge_closest(model_with(1e-4), rows, 1, close=0.5), rows[[0, 2]])


@pytest.mark.parametrize(("steps", "kept"), [(300, 300), (1000, 100)])
def test_only_a_long_mission_is_thinned_and_its_trail_remains(steps, kept):
    model = model_with(0.5)
    store = SampleStore(replace(small_mission(schedule__steps=steps), model=model))
    trail = np.column_stack([np.linspace(0, 10, 300), np.zeros(300)])
    samples = []
    for step, (x, y) in enumerate(trail.tolist(), 1):
        samples.append(("robot_1", np.array([[step, x, y, step, x, 1]])))
        store.add(step, samples[::40] + samples[-2:], model)  # repeats must not count
    places = store.places(0.0, model)
    assert len(places) == kept
    assert places[:, 4].sum() == 300
    assert distances(trail, places).min(axis=1).max() < 0.1
