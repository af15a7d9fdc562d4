import pytest


@pytest.fixture
def no_figure(monkeypatch):
    """Leave out map.png, which takes most of a small map's time."""
    monkeypatch.setattr("field_estimation.report.survey.files.map_figure", lambda _: None)
    monkeypatch.setattr("field_estimation.report.figures.save_figure", lambda *_: None)
