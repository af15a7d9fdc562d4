import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from field_estimation.errors import InputError
from field_estimation.formats.rasters.raster import Raster
from field_estimation.network.onboard import Odometry
from field_estimation.simulation.fields.grid_field import GridField
from field_estimation.simulation.fields.true_field import true_field
from field_estimation.simulation.sensors import Sensors
from support import small_mission


def test_a_grid_is_interpolated_bilinearly_and_is_level_beyond_its_edge():
    rng, origin = np.random.default_rng(0), np.array([470121, 5118838])
    x, y, values = np.array([0, 1, 3, 4.5]), np.array([0, 2, 5.0]), rng.normal(size=(3, 4))
    field = GridField(Raster(x + origin[0], y + origin[1], values), origin)
    points = rng.uniform(-1, 6, (100, 2))
    expected = RegularGridInterpolator((x, y), values.T)(np.clip(points, 0, [4.5, 5]))
    np.testing.assert_allclose(field(points, 0.0), expected)
    np.testing.assert_array_equal(field.on_grid(x, y, 0.0), values)


def plane(tmp_path, columns, gap=None):
    rows = [f"{x},{y},{x + 2 * y}" for x in range(columns) for y in range(9) if (x, y) != gap]
    (tmp_path / "z.csv").write_text("\n".join(["x,y,z", *rows]))
    return small_mission(field={"kind": "grid", "file": str(tmp_path / "z.csv")})


def test_a_grid_must_cover_the_area_but_may_have_gaps_outside_it(tmp_path):
    assert true_field(plane(tmp_path, 13, gap=(12, 4)))(np.array([[9.5, 4.25]]), 0.0) == 18
    with pytest.raises(InputError, match="covers x from 0 to 8, but the area runs from 0 to 10"):
        true_field(plane(tmp_path, 9))


def test_a_simulation_needs_a_field():
    with pytest.raises(InputError, match="field is missing"):
        true_field(small_mission(field=None))


def pose(time, robot="robot_1"):
    return Odometry(stamp=time, robot=robot, x=2.0, y=3.0, heading=0.0)


@pytest.mark.parametrize("dof", [None, 3])
def test_noise_has_the_stated_variance_in_ratio_to_the_fields(dof):
    mission = small_mission(model__time=None, model__variance_dof=dof, field__noise_variance=0.5)
    sensors = Sensors(mission)
    truth = sensors.field(np.array([[2.0, 3.0]]), 0.0)
    errors = [sensors.read(pose(time / 10)).value for time in range(1000)] - truth
    assert np.mean(errors**2) == pytest.approx(0.5 * sensors.field.variance / 2.0, rel=0.15)


def test_a_reading_depends_on_the_robot_and_the_time_and_not_on_earlier_readings():
    used, fresh = Sensors(small_mission()), Sensors(small_mission())
    other = used.read(pose(10.0, "robot_2")).value
    assert used.read(pose(10.0)).value == fresh.read(pose(10.0)).value != other
