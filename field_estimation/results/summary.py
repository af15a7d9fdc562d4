"""What every summary.json holds, whether it is of a run or of a survey."""

from collections.abc import Mapping
from typing import Any

from field_estimation.geometry.geography import Projection
from field_estimation.model.kriging.posterior import Posterior, Prediction
from field_estimation.model.prior import Model

#: The version of summary.json.
FORMAT = 1


def instant(model: Model, time: float) -> dict[str, float]:
    """Return what a summary says of its map's `time`: nothing, unless the field drifts."""
    return {"map_time": float(time)} if model.time else {}


def summarise(
    own: Mapping[str, Any],
    posterior: Posterior,
    final: Prediction,
    section: Mapping[str, Any],
    projection: Projection | None,
    warnings: list[str],
) -> dict[str, Any]:
    """Return a summary with its `own` keys. The model's `section` gets the noise that was used."""
    model = dict(section)
    if posterior.noise_variance > posterior.model.noise_variance * (1 + 1e-9):
        model["noise_variance"] = posterior.noise_variance
    return {
        "format": FORMAT,
        **own,
        "mean_variance": float(final.variance.mean()),
        "max_variance": float(final.variance.max()),
        "variance_scale": posterior.parameters.variance,
        "model": model,
        "crs": projection and projection.crs,
        "warnings": warnings,
    }
