"""Kriging of the Meuse zinc samples, against R gstat."""

import numpy as np
import pytest

from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from support import shared

TRENDS = {"sk": "known", "ok": "constant", "uk": "linear"}
KERNELS = {"exp": ("exponential", 450.0, 0.72), "sph": ("spherical", 900.0, 0.59)}
FRAMES = {
    "as given": ((0, 0), 1.0),
    "centred": ((-180_000, -331_000), 1.0),
    "UTM": ((290_121, 4_787_838), 1.0),
    "kilometres": ((0, 0), 1e-3),
    "millimetres": ((0, 0), 1e3),
}


def read(name):
    return np.genfromtxt(shared(f"data/meuse/{name}.csv"), delimiter=",", names=True)


@pytest.mark.parametrize("reference", ["gstat_reference", "gstat_reference_at_samples"])
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("method", TRENDS)
def test_kriging_matches_gstat_in_any_frame(method, kernel, reference):
    samples, expected = read("meuse"), read(reference)
    name, length, variance = KERNELS[kernel]
    for frame, (shift, unit) in FRAMES.items():
        points, targets = (
            (np.column_stack([table["x"], table["y"]]) + shift) * unit
            for table in (samples, expected)
        )
        mean = 5.9 if method == "sk" else 0.0
        model = Model(Kernel(name, length * unit), variance, 0.05, trend=TRENDS[method], mean=mean)
        posterior = Posterior(model, points, np.log(samples["zinc"]))
        found = posterior.predict(targets)
        assert np.abs(found.mean - expected[f"{method}_{kernel}_mean"]).max() < 1e-8, frame
        assert np.abs(found.variance - expected[f"{method}_{kernel}_var"]).max() < 1e-8, frame
        assert posterior.warnings == []
