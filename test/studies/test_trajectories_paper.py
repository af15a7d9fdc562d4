"""The reproduction of the trajectories paper, at a tiny size."""

from field_estimation.studies.papers import trajectories
from field_estimation.studies.papers.trajectories import Row, findings
from field_estimation.studies.study import Study


def test_both_figures_and_the_table_are_written(tmp_path, monkeypatch):
    tiny = {"schedule.steps": 4, "strategy.iterations": 1, "robots.count": 6}
    monkeypatch.setattr(trajectories, "_COMMON", {**trajectories._COMMON, **tiny})
    good = Row("", 1, 3.0, 1.0, 0.0, 0.0, 1.0, 2.0, 3.0)

    def one_real_run(self, unit, work, jobs):
        return [work(jobs[0]), *(good._replace(case=case) for case, _ in jobs[1:])]

    monkeypatch.setattr(Study, "run_all", one_real_run)
    found = trajectories.reproduce(Study(tmp_path, quick=True))
    assert found[0].holds
    assert found[1].holds
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"figure_2.png", "figure_3.png", "table_runs.csv"}


def test_bad_runs_fail_every_claim():
    rows = [
        Row(case, seed, 3.0, seed, 0.1, 0.1, 2.5, 2.0, 3.0)
        for case in trajectories.CASES
        for seed in (1, 2)
    ]
    assert not any(finding.holds for finding in findings(rows))
