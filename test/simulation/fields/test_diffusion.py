"""The diffusion field."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from field_estimation.errors import InputError
from field_estimation.simulation.fields.true_field import true_field
from support import small_mission

SOURCES = [{"position": [3, 2], "intensity": 5}, {"position": [7, 6], "intensity": 0.5}]


@pytest.mark.parametrize("origin", [(0, 0), (470121, 5118838)])
def test_each_source_spreads_as_a_normal_density(origin):
    sources = [{**each, "position": np.add(each["position"], origin).tolist()} for each in SOURCES]
    mission = small_mission(
        area__polygon=np.add([[0, 0], [10, 0], [10, 8], [0, 8]], origin).tolist(),
        field={"kind": "diffusion", "diffusivity": 0.7, "sources": sources},
    )
    field, grid = true_field(mission), mission.grid
    expected = sum(
        each["intensity"] * multivariate_normal(each["position"], 2 * 0.7).pdf(grid.points)
        for each in SOURCES
    )
    np.testing.assert_allclose(field(grid.points, 3.0), expected)
    np.testing.assert_allclose(field.on_grid(grid.x, grid.y, 9.0)[grid.inside], expected)


@pytest.mark.parametrize(
    ("field", "words"),
    [
        ({"kind": "diffusion", "diffusivity": 1}, "field.sources is missing"),
        ({"kind": "diffusion", "sources": SOURCES}, "field.diffusivity is missing"),
        ({"kind": "diffusion", "sources": SOURCES, "diffusivity": 0}, "field.diffusivity"),
        ({"kind": "random", "sources": SOURCES}, "field.sources needs field.kind: diffusion"),
    ],
)
def test_an_incomplete_field_is_refused(field, words):
    with pytest.raises(InputError, match=words):
        small_mission(field=field)
