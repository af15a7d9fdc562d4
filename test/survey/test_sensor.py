"""`map` with a `sensor` section, on other people's tables."""

import numpy as np
import pytest

from field_estimation import InputError, make_map
from field_estimation.formats.survey import Survey
from field_estimation.model.lag import Lag
from field_estimation.survey.sensor import apply_sensor, lag_shown, without_lag

pytestmark = pytest.mark.usefixtures("no_figure")

SETTINGS = {
    "area.polygon": [[0, 0], [40, 0], [40, 20], [0, 20]],
    "map.resolution": 2.0,
    "model": {
        "space": {"kernel": "matern52", "length": 15.0},
        "variance": 1.0,
        "noise_variance": 0.001,
    },
}


def field(x, y):
    return np.sin(x / 6) + np.cos(y / 8)


def lanes(rate):
    """Return the times and places, as x + iy, of a boat that runs lanes at 1 m/s."""
    corners = np.array([x + 4j * lane for lane in range(6) for x in (0, 40)[:: (-1) ** lane]])
    along = np.r_[0, np.cumsum(np.abs(np.diff(corners)))]
    times = np.arange(0, along[-1], 1 / rate)
    return times, np.interp(times, along, corners)


def table(path, **columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, delimiter=",", header=",".join(columns), comments="")
    return path


def mapped(source, out, sensor=None):
    """Return the run, and its error against the field."""
    done = make_map(source, out, overrides=SETTINGS | {"sensor": sensor} if sensor else {})
    x, y, mean, _ = np.loadtxt(out / "map.csv", delimiter=",", skiprows=1).T
    return done, np.sqrt(np.mean((mean - field(x, y)) ** 2))


@pytest.mark.parametrize("stream", [{}, {"rate": 4}], ids=["single", "binned"])
def test_a_lag_is_corrected_and_only_once(stream, tmp_path):
    times, places = lanes(100)
    felt = np.interp(times - 2, times, field(places.real, places.imag))
    for row in range(1, len(felt)):  # a time constant of 1 s, by Euler's method
        felt[row] = felt[row - 1] + 0.01 * (felt[row] - felt[row - 1])
    columns = {"t": times, "x": places.real, "y": places.imag, "depth": felt}
    source = table(tmp_path / "boat.csv", **{name: c[::25] for name, c in columns.items()})
    _, raw = mapped(source, tmp_path / "raw", {"delay": 0} | stream)
    done, error = mapped(source, tmp_path / "a", {"delay": 2, "time_constant": 1} | stream)
    assert error < 0.05 < 0.2 < raw
    assert mapped(done.folder, tmp_path / "b")[1] == pytest.approx(error, abs=1e-9)
    assert "a delay of 2 s and a time constant of 1 s" in (done.folder / "report.html").read_text()
    assert (done.folder / "readings.csv").exists() == bool(stream)


def test_an_offset_follows_the_way_of_travel_through_noise_and_only_once(tmp_path):
    times = np.arange(0, 60, 0.1)
    centres = 20 + 10j + 8 * np.exp(0.1j * times)
    sensors = centres + (2 + 1j) * 1j * np.exp(0.1j * times)
    logged = centres + np.random.default_rng(0).normal(0, 0.1, (len(times), 2)) @ [1, 1j]
    depths = field(sensors.real, sensors.imag)
    source = table(tmp_path / "boat.csv", t=times, x=logged.real, y=logged.imag, depth=depths)
    done, _ = mapped(source, tmp_path / "a", {"offset": [2, 1]})
    written = (done.folder / "samples.csv").read_text()
    found = np.loadtxt(written.splitlines(), delimiter=",", skiprows=1, usecols=(3, 4)) @ [1, 1j]
    assert np.median(np.abs(found - sensors)) < 0.2
    assert (mapped(done.folder, tmp_path / "b")[0].folder / "samples.csv").read_text() == written


def test_a_rate_bins_a_stream_and_a_fitted_map_comes_again(tmp_path):
    times, places = lanes(20)
    depths = field(places.real, places.imag) + np.random.default_rng(0).normal(0, 0.2, len(times))
    source = table(tmp_path / "boat.csv", t=times, x=places.real, y=places.imag, depth=depths)
    done = make_map(source, tmp_path / "a", overrides={"sensor.rate": 20, "map.resolution": 2})
    assert done.summary["samples"] < done.summary["readings"] == len(times)
    assert done.summary["model"]["noise_variance"] == pytest.approx(0.04, rel=0.2)
    again = make_map(done.folder, tmp_path / "b")
    assert (again.folder / "map.csv").read_text() == (done.folder / "map.csv").read_text()


@pytest.mark.parametrize(
    ("sensor", "columns", "words"),
    [
        ({"delay": 1}, {}, "sensor.delay needs the time of each reading.*--columns t="),
        ({"rate": 1}, {}, "sensor.rate needs the time"),
        ({"offset": [1, 0]}, {}, "sensor.offset needs the time"),
        ({"delay": 1}, {"t": [1, 1, 1, 1]}, "most readings share their time"),
        ({"delay": 500}, {"t": [1, 2, 3, 4]}, "500 s, which is longer than the survey"),
        ({"offset": [1, 0]}, {"t": [1, 2, 3, 4], "x": [1, 1, 1, 1]}, "never moves"),
        ({"time_constant": -1}, {"t": [1, 2, 3, 4]}, "sensor.time_constant"),
        ({"rate": 0}, {"t": [1, 2, 3, 4]}, "sensor.rate"),
    ],
)
def test_a_sensor_that_cannot_be_honoured_is_refused(sensor, columns, words, tmp_path):
    plain = {"x": [1, 2, 3, 4], "y": [0, 0, 0, 0], "depth": [1, 2, 4, 3]}
    with pytest.raises(InputError, match=words):
        mapped(table(tmp_path / "boat.csv", **plain | columns), tmp_path / "out", sensor)


def test_a_lag_is_found_and_undone_where_stamps_are_whole_seconds():
    corners = np.array([x + 9j * lane for lane in range(8) for x in (0, 80)[:: (-1) ** lane]])
    due = np.append(0, np.cumsum(np.abs(np.diff(corners)))) / 4
    times = np.arange(4 * int(due[-1])) / 4
    logged, felt = (np.interp(times - delay, due, corners) for delay in (0, 1.5))
    values = np.sin(felt.real / 13) + np.cos(felt.imag / 11)
    values += np.random.default_rng(0).normal(0, 0.02, len(times))
    survey = Survey(np.c_[logged.real, logged.imag], values, np.floor(times))
    shown = lag_shown(survey, {"sensor": {}, "model": {}})
    assert sum(shown.values()) == pytest.approx(1.5, rel=0.1)
    assert apply_sensor(survey, {"sensor": shown}, {}, asked=True)[1] == shown
    assert without_lag(survey, Lag(1.5)).points[-500:] @ [1, 1j] == pytest.approx(felt[-500:])
