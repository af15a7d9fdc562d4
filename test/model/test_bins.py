"""What bins are worth: a fast sensor must not make a map claim more than it knows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from field_estimation.model.bins import Track, bin_streams
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.lag import Lag
from field_estimation.model.section import from_section
from field_estimation.simulation.fields.random_field import RandomField

GIVEN = {"space": {"kernel": "matern52", "length": 100.0}, "variance": 25.0, "noise_variance": 1.0}
MODEL = from_section(GIVEN | {"trend": "constant"})
#: Rows (t, x, y) of the corners of five lanes across a square of 150 m, driven at 1 m/s.
CORNERS = np.c_[np.cumsum([0, *[150, 30] * 4, 150]), np.resize([0, 150, 150, 0], 10)]
CORNERS = np.c_[CORNERS, np.repeat(np.arange(15, 150, 30), 2)]


def noise(size, kept, rng):
    """Return noise of unit variance, whose neighbours correlate by `kept`."""
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=size))


def lanes(times):
    return np.column_stack([np.interp(times, CORNERS[:, 0], each) for each in CORNERS.T[1:]])


def line(values, rate):
    times = np.arange(len(values)) / rate
    return np.column_stack([times, times, 0 * times, values])


@pytest.fixture(scope="module")
def fields():
    """Return each field along the lanes, second by second, and some points with their truth."""
    found, seconds = [], np.arange(CORNERS[-1, 0] + 1.0)
    for rng in map(np.random.default_rng, range(8)):
        field, points = RandomField(MODEL, np.zeros(2), rng), rng.uniform(0, 150, (200, 2))
        found.append((field(lanes(seconds), seconds), points, field(points, np.zeros(200))))
    return found


def coverage(fields, rate, lasting, lag, trusting=False):
    """Return the share of 95% intervals that hold. A `trusting` map counts every reading."""
    held, times, rng = [], np.arange(0, CORNERS[-1, 0], 1 / rate), np.random.default_rng(0)
    for along, points, truth in fields:
        values = np.interp(times - lag.delay, np.arange(len(along)), along)
        if lag.time_constant:
            fine = np.arange(0, len(along), 0.05)
            kept = np.exp(-0.05 / lag.time_constant)
            late = np.interp(fine - lag.delay, np.arange(len(along)), along) - along[0]
            values = along[0] + np.interp(times, fine, lfilter([1 - kept], [1, -kept], late))
        values += noise(len(times), np.exp(-1 / rate / lasting) if lasting else 0.0, rng)
        bins = bin_streams([np.column_stack([times, lanes(times), values])], lag, GIVEN)
        x, y, t, means, counts = bins.rows.T
        counts = np.bincount(bins.members[0]) if trusting else counts
        mapped = Posterior(MODEL, np.c_[x, y], means, t, _counts=counts).predict(points, t[-1])
        held.append((mapped.mean - truth) ** 2 <= 1.96**2 * mapped.variance)
    return np.mean(held)


@pytest.mark.parametrize("rate", [0.16, 2.0, 20.0])
@pytest.mark.parametrize(("lasting", "lag"), [(0, Lag()), (5, Lag()), (0, Lag(10, 15))])
def test_intervals_hold_the_truth_at_any_rate(fields, rate, lasting, lag):
    # Noise hides part of a slow sensor's blur, so its intervals are a little too narrow.
    assert (0.87 if lag.mean else 0.9) <= coverage(fields, rate, lasting, lag) <= 0.995


def test_they_would_not_if_every_reading_counted_as_one(fields):
    assert coverage(fields, 20.0, 5, Lag(), trusting=True) < 0.6


@pytest.mark.parametrize("kept", [0.0, 0.7, 0.95])
@pytest.mark.parametrize("known", [1.0, None])
def test_a_stream_shows_how_large_its_noise_is_and_how_long_it_lasts(kept, known):
    values = noise(40_000, kept, np.random.default_rng(1)) + 5 * np.sin(np.arange(40_000) / 2000)
    track = Track(line(values, 20.0), Lag(), known)
    assert track.noise_variance == pytest.approx(1.0, rel=0.15)
    # Whatever a given variance has over the scatter counts as slow noise, which is the safe side.
    assert 0.7 <= track.memory * (1 - kept) / (1 + kept) <= (2.5 if known else 1.3)


def test_a_slow_sensor_shows_no_ground_that_was_crossed_unlogged():
    readings = line(np.random.default_rng(0).normal(size=1000), 1.0)
    readings = np.delete(readings, np.s_[400:500], axis=0)
    left_out = readings[bin_streams([readings], Lag(4, 3)).members[0] < 0, 0]
    assert left_out.tolist() == [*range(10), *range(500, 510)]
    assert bin_streams([readings], Lag()).members[0].min() == 0


@given(st.integers(0, 300), st.integers(0, 1000), st.sampled_from([Lag(), Lag(2), Lag(1, 3)]))
def test_no_bin_is_worth_more_than_its_readings_in_any_order(size, seed, lag):
    rng = np.random.default_rng(seed)
    walk = np.cumsum([rng.exponential(size=size), *rng.normal(size=(3, size))], axis=1).T
    walk[rng.random(size) < 0.1, 3] = np.nan
    bins, mixed = (bin_streams([each], lag) for each in (walk, rng.permutation(walk)))
    (members,), counts = bins.members, bins.rows[:, 4]
    assert (members[np.isnan(walk[:, 3])] == -1).all()
    assert ((counts > 0) & (counts <= np.bincount(members[members >= 0]) + 1e-9)).all()
    np.testing.assert_array_equal(bins.rows, mixed.rows)
