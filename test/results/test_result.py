from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from field_estimation.results.result import Result
from support import small_mission


def dense(samples, points, time):
    """Return small.yaml's mean, phi, variance scale and dof, by the bordered kriging system."""
    rows = np.array([(s.x, s.y, s.t) for s in samples])
    y, n = np.array([s.value for s in samples]), len(samples)

    def correlation(a, b):
        u = np.sqrt(3) * cdist(a[:, :2], b[:, :2]) / 2.5
        return (1 + u) * np.exp(-u) * np.exp(-cdist(a[:, 2:], b[:, 2:]) / 300)

    A = np.ones((n + 1, n + 1))
    A[:n, :n], A[n, n] = correlation(rows, rows) + 0.02 / 2 * np.eye(n), 0
    targets = np.column_stack([points, np.full(len(points), time)])
    b = np.vstack([correlation(rows, targets), np.ones(len(points))])
    weights = np.linalg.solve(A, b)
    dof = 10 + n - 1
    scale = (2 * 10 + y @ np.linalg.inv(A)[:n, :n] @ y) / (dof - 2)
    return y @ weights[:n], 1 - np.sum(weights * b, axis=0), scale, dof


def test_the_summary_matches_a_dense_computation(result):
    samples, points = result.record.samples, result.mission.grid.points
    mean, phi, scale, dof = dense(samples, points, 50.0)
    truth = result.field(points, 50.0)
    low, high = stats.t.interval(0.95, dof, mean, np.sqrt(scale * phi * (dof - 2) / dof))
    expected = {
        "steps": 5,
        "samples": 3 * 5 - 2,
        "mean_variance": scale * phi.mean(),
        "max_variance": scale * phi.max(),
        "variance_scale": scale,
        "rmse": np.sqrt(np.mean((mean - truth) ** 2)),
        "coverage": np.mean((low <= truth) & (truth <= high)),
        "score": np.mean([dense(samples, points, 10.0 * step)[1] for step in range(1, 6)]),
    }
    assert {key: result.summary[key] for key in expected} == pytest.approx(expected, rel=1e-9)


def test_a_snapshot_uses_no_later_sample(result):
    early = [sample for sample in result.record.samples if sample.step <= 2]
    mean, phi, scale, _ = dense(early, result.mission.grid.points, 20.0)
    snapshot = result.snapshot(2)
    np.testing.assert_allclose(snapshot.map.mean, mean, atol=1e-9)
    assert snapshot.predicted_error == pytest.approx(np.sqrt(scale * phi.mean()))
    assert snapshot.variance_scale == pytest.approx(scale)


@pytest.mark.parametrize("operations", [np.inf, 7e6], ids=["every pixel", "a tenth"])
def test_the_score_of_a_long_fine_run_is_near_the_exact_one(result_of, monkeypatch, operations):
    monkeypatch.setattr("field_estimation.results.result._SCORE_OPERATIONS", operations)
    mission = small_mission(schedule__steps=70, map__resolution=0.16)
    places = np.random.default_rng(0).uniform(0, 8, (24, 2))
    result = result_of(mission, [(3 * k + 1, 1, x, y, 0.0) for k, (x, y) in enumerate(places)])
    samples, points = result.record.samples, mission.grid.points
    exact = np.mean([dense(samples, points, 10.0 * step)[1] for step in range(1, 71)])
    assert result.score == pytest.approx(exact, rel=0.01)


def test_readings_that_are_not_finite_are_counted_and_left_out(result_of):
    good = [(1, 1, 2.0, 2.0, 1.0), (2, 1, 3.0, 2.0, 1.5)]
    bad = [(1, 2, 7.0, 7.0, np.nan), (2, 2, 7.0, 6.0, np.inf)]
    clean, mixed = (result_of(small_mission(), rows) for rows in (good, good + bad))
    np.testing.assert_array_equal(mixed.final.map.mean, clean.final.map.mean)
    assert (mixed.summary["samples"], mixed.usable) == (3, 2)
    assert mixed.record.dropped == {"not finite": 1}  # a robot sends NaN for an infinite reading
    assert "Skipped 1" in mixed.summary["warnings"][0]


def test_without_a_field_no_error_is_claimed(run):
    record = run[0]
    document = {key: value for key, value in record.mission.document.items() if key != "field"}
    real = copy(record)
    real.mission = replace(record.mission, document=document)
    assert not {"rmse", "coverage"} & Result(real).summary.keys()
