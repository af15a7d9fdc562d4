"""The simulated sensor, against closed forms on a field that is a plane."""

from unittest.mock import patch

import numpy as np
import pytest

from field_estimation.network.onboard import Odometry
from field_estimation.simulation.sensors import Sensors
from fleet import Run
from support import small_mission


def plane(points, time):
    return 2 * points[:, 0] - points[:, 1]


def stream(gap, noise=0.0, **sensor):
    """Return the readings of a robot that drives north from (1, 0) at 0.1 m/s."""
    mission = small_mission(sensor={"rate": 3} | sensor, field__noise_variance=noise)
    with patch("field_estimation.simulation.sensors.true_field", return_value=plane):
        sensors = Sensors(mission)
    place = {"robot": "robot_1", "x": 1.0, "heading": np.pi / 2}
    batches = [
        sensors.stream(Odometry(stamp=t, y=t / 10, **place)) for t in np.arange(0, 40.1, gap)
    ]
    return (np.concatenate([getattr(b, key) for b in batches]) for key in ("times", "values"))


@pytest.mark.parametrize(("delay", "time_constant"), [(0, 0), (2, 0), (0, 3), (2, 3), (0, 1e-3)])
def test_it_reads_at_its_rate_what_was_under_it_a_lag_ago(delay, time_constant):
    times, values = stream(2.5, delay=delay, time_constant=time_constant, offset=[0.5, 0.2])
    np.testing.assert_allclose(times, np.arange(1, 121) / 3)
    expected = 2 * (1 - 0.2) - ((times - delay - time_constant) / 10 + 0.5)
    np.testing.assert_allclose(values[60:], expected[60:], atol=1e-9)


def test_its_noise_does_not_depend_on_how_often_poses_come():
    (_, often), (_, seldom), (_, exact) = stream(0.5, 1.0), stream(10.0, 1.0), stream(10.0)
    np.testing.assert_allclose(often, seldom, atol=1e-9)
    assert 0.5 < np.std(often - exact) < 2


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
def test_a_sample_at_rest_lies_where_its_lagging_sensor_has_sensed(motion, monkeypatch):
    monkeypatch.setattr("field_estimation.simulation.sensors.true_field", lambda _: plane)
    sensor = {"delay": 1.0, "time_constant": 2.0, "offset": [0.3, 0.0]}
    mission = small_mission(
        sensor=sensor, robots__motion=motion, strategy={"name": "random"}, field__noise_variance=0.0
    )
    run = Run(mission)
    rows = np.array([(sample.x, sample.y, sample.value) for sample in run.record.samples])
    np.testing.assert_allclose(rows[:, 2], plane(rows, 0), atol=0.03)
    centres = run.places().transpose(1, 0, 2).reshape(-1, 2)
    assert np.abs(rows[:, 2] - plane(centres, 0)).max() > 0.3
    run.assert_within_limits()
