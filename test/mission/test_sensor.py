import pytest

from field_estimation.errors import InputError
from support import small_mission


@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        ({"rate": 0}, "sensor.rate must be more than 0, not 0.*Leave it out"),
        ({"delay": -1}, "sensor.delay must be at least 0"),
        ({"time_constant": -0.5}, "sensor.time_constant must be at least 0"),
        ({"offset": [1]}, "sensor.offset must be a list of at least 2"),
        ({"rate": "10 Hz"}, "without quotes or units"),
        ({"rate": 0.01}, "less than one reading in a schedule.period"),
        ({"delay": 5000}, "longer than the mission. Give them in seconds"),
        ({"hz": 10}, "sensor.hz is not a key"),
    ],
)
def test_a_senseless_sensor_is_refused(sensor, words):
    with pytest.raises(InputError, match=words):
        small_mission(sensor=sensor)


def test_too_many_readings_are_refused_with_a_rate_that_fits():
    long = {"schedule__steps": 1000}
    with pytest.raises(InputError, match=r"30,000,000 readings.*5,000,000.*rate of 165 or less"):
        small_mission(sensor={"rate": 1000}, **long)
    assert small_mission(sensor={"rate": 165}, **long).streams


def test_nodes_with_different_sensors_do_not_work_together():
    sums = [small_mission(sensor=each).checksum for each in ({}, {"rate": 1}, {"rate": 2})]
    assert len(set(sums)) == 3
    assert sums[0] == small_mission().checksum
