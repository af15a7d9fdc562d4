"""The reproduction of the trajectories paper, at a tiny size."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from field_estimation.cli.common import progress
from field_estimation.registry import load_mission
from field_estimation.studies.papers import trajectories
from field_estimation.studies.papers.trajectories import Row, findings
from field_estimation.studies.papers.trajectories.trace import Trace
from field_estimation.studies.study import Study


def test_both_figures_and_the_table_are_written(tmp_path, monkeypatch):
    tiny = {"schedule.steps": 4, "strategy.iterations": 1, "robots.count": 6}
    monkeypatch.setattr(trajectories, "_COMMON", {**trajectories._COMMON, **tiny})
    good = Row("", 1, 3.0, 1.0, 0.0, 0.0, 1.0, 2.0, 3.0, [[1.0] * 3, [2.0] * 3, [3.0] * 3])

    def one_real_run(self, unit, work, jobs):
        return [work(jobs[0]), *(good._replace(case=case) for case, _ in jobs[1:])]

    monkeypatch.setattr(Study, "run_all", one_real_run)
    found = trajectories.reproduce(Study(tmp_path, quick=True, progress=progress))
    assert found[0].holds
    assert found[1].holds
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"figure_2.png", "figure_3.png", "table_runs.csv"}


def test_bad_runs_fail_every_claim():
    rows = [
        Row(case, seed, 3.0, seed, 0.1, 0.1, 2.5, 2.0, 3.0, [[1.0] * 3, [2.0] * 3, [3.0] * 3])
        for case in trajectories.CASES
        for seed in (1, 2)
    ]
    assert not any(finding.holds for finding in findings(rows))


@pytest.fixture(scope="module")
def traces():
    sections = {
        "area.polygon": [[0, 0], [4, 0], [4, 3], [0, 3]],
        "schedule": {"steps": 3, "period": 10.0},
        "robots": {"count": 3, "max_step": 1.0, "separation": 0.0, "motion": "ideal"},
        "model.space": {"kernel": "gaussian", "length": 1.2},
        "model.time": {"kernel": "exponential", "length": 100.0},
        "model.variance": 2.0,
        "model.noise_variance": 0.1,
        "map.resolution": 1.0,
        "faults": [],
    }
    return [
        Trace(load_mission("trajectories", {**sections, "strategy": {"name": name}}))
        for name in ("trajectories", "circumcenter", "random", "static")
    ]


def least_explained(trace, power):
    """Return g0 - M of section IV, by a dense solve at every 1 cm."""
    xy = np.array([(s.x, s.y) for s in trace.samples])
    ages = np.array([[10.0 * (3 - s.step)] for s in trace.samples])
    pixels = np.mgrid[0:4:401j, 0:3:301j].reshape(2, -1).T
    K = 2 * np.exp(-power * (cdist(xy, xy) ** 2 / 2.88 + cdist(ages, ages) / 100))
    c = 2 * np.exp(-power * (cdist(xy, pixels) ** 2 / 2.88 + ages / 100))
    return np.sum(c * np.linalg.solve(K + 0.1 * np.eye(len(K)), c), axis=0).min()


@pytest.mark.parametrize("power", [1, 8, 64])
def test_the_variance_level_is_that_of_a_dense_solve(traces, power):
    for trace in traces:
        dense = -np.log(least_explained(trace, power) / 2) / (2 * power)
        assert trace.variance_level(power) == pytest.approx(dense, abs=0.005)


def test_as_correlations_weaken_h_ranks_paths_as_the_maximum_variance_does(traces):
    H = np.array([trace.final_level for trace in traces])
    explained = np.array([least_explained(trace, 64) for trace in traces])
    assert np.argsort(H).tolist() == np.argsort(-explained).tolist()
    np.testing.assert_allclose(-np.log(explained / 2) / 128, H, atol=0.02)
    np.testing.assert_allclose([trace.variance_level(4096) for trace in traces], H, atol=1e-3)
