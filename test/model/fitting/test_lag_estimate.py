"""The estimate of a sensor's lag, against sensors simulated here."""

import numpy as np
import pytest
from scipy.signal import lfilter

from field_estimation.model.fitting.lag_estimate import estimate_lag
from field_estimation.model.lag import Lag

LANES = np.array([x + 9j * lane for lane in range(8) for x in (0, 80)[:: (-1) ** lane]])
WANDER = np.random.default_rng(3).uniform(0, 80, (14, 2)) @ [1, 1j]


def bed(places):
    return np.sin(places.real / 13 + places.imag / 40) + np.cos(places.imag / 11)


def stream(corners=LANES, delay=0.0, response=0.0, speed=2.0, every=1.0, noise=0.02, seed=0):
    """Return rows (t, x, y, value). The sensor's response is a filter, in steps of 0.02 s."""
    along = np.append(0, np.cumsum(np.abs(np.diff(corners)))) / speed
    fine = np.arange(0, along[-1], 0.02)
    felt = bed(np.interp(fine - delay, along, corners))
    kept = np.exp(-0.02 / response) if response else 0.0
    felt = felt[0] + lfilter([1 - kept], [1, -kept], felt - felt[0])
    places = np.interp(fine, along, corners)
    rows = np.column_stack([fine, places.real, places.imag, felt])[:: round(every / 0.02)]
    rows[:, 3] += np.random.default_rng(seed).normal(0, noise, len(rows))
    return rows[5:-5]  # the log starts and ends on the move


@pytest.mark.parametrize(
    ("delay", "options"),
    [
        (1.5, {}),
        (-2.5, {}),
        (12.0, {"speed": 0.7, "every": 3.0}),
        (8.0, {}),
        (1.0, {"every": 0.04, "noise": 0.3}),
        (3.0, {"corners": WANDER}),
    ],
    ids=["lanes", "late positions", "slow", "a fifth of a lane", "fast and noisy", "no lanes"],
)
def test_a_delay_is_found(delay, options):
    assert estimate_lag([stream(delay=delay, **options)]).mean == pytest.approx(delay, rel=0.1)


def test_a_slow_response_is_told_from_a_delay():
    slow, late = (estimate_lag([stream(delay=d, response=2.5 - d)]) for d in (0.0, 2.5))
    assert slow.mean == pytest.approx(2.5, rel=0.15)
    assert slow.time_constant > slow.delay
    assert late.time_constant == 0


def test_robots_that_each_drive_one_way_show_it_together():
    streams = [
        stream(LANES[i : i + 2], delay=1.5, every=0.5, seed=i) for i in range(0, len(LANES), 2)
    ]
    assert estimate_lag(streams).mean == pytest.approx(1.5, rel=0.1)


def test_a_receiver_that_repeats_each_fix_is_half_a_fix_late():
    rows = stream(delay=2.0, every=0.1)
    rows[:, 1:3] = rows[np.arange(len(rows)) // 10 * 10, 1:3]
    assert estimate_lag([rows]).mean == pytest.approx(2.0 - 0.45, abs=0.15)


def test_a_long_wait_before_the_start_does_not_hide_it():
    rows = stream(delay=2.0)
    parked = rows[0] + np.random.default_rng(0).normal(0, [0, 0.02, 0.02, 0.02], (1000, 4))
    parked[:, 0] -= np.arange(1000, 0, -1)
    assert estimate_lag([np.vstack([parked, rows])]).mean == pytest.approx(2.0, rel=0.2)


@pytest.mark.parametrize("fault", ["none", "jitter", "wandering error", "tide"])
def test_no_lag_is_invented(fault):
    rows, rng = stream(), np.random.default_rng(1)
    rows[:, 1:3] += (fault == "jitter") * rng.normal(0, 0.7, (len(rows), 2))
    wander = lfilter([0.05], [1, -0.95], rng.normal(size=len(rows)))
    rows[:, 3] += (fault == "wandering error") * wander + (fault == "tide") * rows[:, 0] / 100
    assert estimate_lag([rows]) == Lag()


def test_what_is_no_track_has_no_lag():
    rows = stream(delay=2.0)
    scattered = np.column_stack([rows[:, 0], np.random.default_rng(0).permutation(rows[:, 1:])])
    for streams in (
        [],
        [rows[:20]],
        [rows * [1, 0, 0, 1]],
        [rows * [1, 1, 1, 0]],
        [rows * [0, 1, 1, 1]],
        [rows * [1, 1, 1, np.nan]],
        [scattered],
    ):
        assert estimate_lag(streams) == Lag()


def test_a_plume_on_level_ground_shows_it():
    rows = stream(every=0.5)
    felt = [np.interp(rows[:, 0] - 3.0, rows[:, 0], rows[:, axis]) for axis in (1, 2)]
    plume = 30 * np.exp(-((felt[0] - 35) ** 2) / 250 - (felt[1] - 22) ** 2 / 70)
    rows[:, 3] = np.maximum(plume - 1, 0) * np.random.default_rng(0).lognormal(0, 0.05, len(rows))
    assert estimate_lag([rows]).mean == pytest.approx(3.0, rel=0.15)
