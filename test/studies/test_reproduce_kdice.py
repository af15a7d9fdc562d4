"""The reproduction of the CVT-KDiCE paper, at a tiny size."""

from field_estimation.cli.common import progress
from field_estimation.studies import parallel
from field_estimation.studies.papers import kdice
from field_estimation.studies.study import Study


def test_it_draws_six_figures_and_does_not_find_a_gain_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 1)
    tiny = kdice.Sizes(seeds=1, iterations=2, early=1, late=2, fleets=(30,))
    monkeypatch.setattr(kdice, "QUICK", tiny)
    findings = kdice.reproduce(Study(tmp_path, quick=True, progress=progress))
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        f"figure_{number}.png" for number in range(1, 7)
    ]
    assert not any(finding.holds for finding in findings if "7 dB" in finding.claim)
