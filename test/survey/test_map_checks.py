"""`map` on surveys that mislead a fit: a lag, errors along a track, noise, and wild swings."""

import numpy as np
import pytest
import yaml

from field_estimation import make_map
from field_estimation.results.outcome import describe

pytestmark = pytest.mark.usefixtures("no_figure")

LANES = np.array([x + 8j * lane for lane in range(7) for x in (0, 70)[:: (-1) ** lane]])


def bed(places):
    return 5 + np.sin(places.real / 14) + np.cos(places.imag / 12)


def driven(corners=LANES, delay=0.0):
    """Return the times, places and readings of a boat that logs each second, at 2.5 m/s."""
    along = np.append(0, np.cumsum(np.abs(np.diff(corners)))) / 2.5
    times = np.arange(4, along[-1] - 4)
    noise = np.random.default_rng(0).normal(0, 0.02, len(times))
    felt = bed(np.interp(times - delay, along, corners))
    return times, np.interp(times, along, corners), felt + noise


def mapped(folder, times, places, values, overrides=None, **more):
    """Return what the terminal says, the summary, and the map's places and means."""
    folder.mkdir(exist_ok=True)
    columns = {"x": places.real, "y": places.imag, "value": values}
    columns |= {} if times is None else {"t": times}
    rows = np.column_stack([*columns.values()])
    np.savetxt(folder / "s.csv", rows, delimiter=",", header=",".join(columns), comments="")
    overrides = {"map.resolution": 2.0} | (overrides or {})
    done = make_map(folder / "s.csv", folder / "out", overrides=overrides, **more)
    x, y, mean = np.loadtxt(done.folder / "map.csv", delimiter=",", skiprows=1).T[:3]
    return describe(done.summary, done.folder), done.summary, x + 1j * y, mean


def error_of(places, mean):
    return np.sqrt(np.mean((mean - bed(places)) ** 2))


@pytest.mark.parametrize(("delay", "sensor"), [(2, {}), (-2, {"sensor.rate": 1})])
def test_a_lag_is_found_corrected_said_and_stored(delay, sensor, tmp_path):
    survey = driven(delay=delay)
    said, summary, places, mean = mapped(tmp_path / "a", *survey, sensor)
    assert summary["lag"] == pytest.approx({"delay": delay, "time_constant": 0}, abs=0.1)
    assert f"sensor.delay {summary['lag']['delay']:g}" in said
    assert error_of(places, mean) < 0.03
    mission = tmp_path / "a/out/mission.yaml"
    assert yaml.safe_load(mission.read_text())["sensor"]["delay"] == summary["lag"]["delay"]
    _, again, _, same = mapped(tmp_path / "b", *survey, mission=mission)
    assert "lag" not in again
    assert np.array_equal(same, mean)


def test_a_lag_that_is_ruled_out_is_not_taken_for_drift(tmp_path):
    said, summary, places, mean = mapped(tmp_path, *driven(delay=3), {"sensor.delay": 0})
    assert "lag" not in summary
    assert "time" not in summary["model"]
    assert "no ground that was visited twice shows drift" in said
    assert error_of(places, mean) < 0.35  # a flat map is off by 0.9


def test_a_tide_is_drift_where_the_boat_crosses_its_lanes(tmp_path):
    times, places, values = driven(np.append(LANES, [50 + 48j, 50, 20, 20 + 48j]))
    said, summary, places, mean = mapped(tmp_path, times, places, values + times / 200)
    assert "lag" not in summary
    assert summary["map_time"] == times[-1]
    assert f"one instant: the end, at t = {times[-1]:g} s" in said
    assert error_of(places, mean - times[-1] / 200) < 0.15


@pytest.mark.parametrize("count", [50, 200])
def test_noise_maps_to_its_mean(count, tmp_path):
    x, y, values = np.random.default_rng(count).uniform(0, 40, (3, count))
    said, _, _, mean = mapped(tmp_path, None, x + 1j * y, values)
    assert mean == pytest.approx(values.mean())
    assert "nearly all noise" in said


def test_a_map_no_better_than_the_mean_says_so(tmp_path):
    x, y, values = np.random.default_rng(0).uniform(0, 40, (3, 60))
    given = {"model.space.length": 10.0, "model.noise_variance": 0.01}
    assert "their plain mean" in mapped(tmp_path, None, x + 1j * y, values, given)[0]


def round_a_mesa(noise):
    """Return samples of the slopes of a mesa. They are those of a hill that is far higher."""
    rng = np.random.default_rng(1)
    places = rng.uniform(-50, 50, (90, 2)) @ [1, 1j]
    places = places[np.abs(places) > 30]
    return places, 1 + np.exp(-(np.abs(places / 22) ** 2) / 2) + rng.normal(0, noise, len(places))


def test_a_fit_that_keeps_near_the_readings_is_preferred(tmp_path):
    places, values = round_a_mesa(0.01)
    said, _, _, mean = mapped(tmp_path / "a", None, places, values)
    assert mean.max() < values.max() + 0.5 * np.ptp(values)
    assert "far beyond the readings" not in said
    smooth = {"model.space.kernel": "gaussian"}
    said, _, _, mean = mapped(tmp_path / "b", None, places, values, smooth)
    assert mean.max() > values.max() + 0.5 * np.ptp(values)
    assert "far beyond the readings" in said


def test_a_map_below_zero_names_the_transform_which_cures_it(tmp_path):
    places = np.random.default_rng(2).uniform(-50, 50, (45, 2)) @ [1, 1j]
    values = np.round(50 * np.exp(-(np.abs(places / 12) ** 2) / 2), 2)
    said, _, _, mean = mapped(tmp_path / "a", None, places, values)
    assert mean.min() < 0
    assert "set model.transform" in said
    said, _, _, mean = mapped(tmp_path / "b", None, places, values, {"model.transform": "sqrt"})
    assert mean.min() >= 0
    assert "below zero" not in said
    assert "above zero" in mapped(tmp_path / "c", None, places, -values)[0]
