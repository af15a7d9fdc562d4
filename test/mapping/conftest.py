import pytest


@pytest.fixture
def no_figure(monkeypatch):
    """Leave out map.png, which takes most of a small map's time."""
    monkeypatch.setattr("field_estimation.mapping.report.write_map_figure", lambda *_: None)
