"""A survey's charts. To add one, write a function here and list it in `charts_of`."""

import numpy as np
from scipy.special import ndtri

from field_estimation.model.fitting.fit import Fit
from field_estimation.model.fitting.validation import Validation
from field_estimation.model.fitting.variogram import Variogram
from field_estimation.report.page.chart import Chart, chart, series

_LEVELS = (0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99)


def charts_of(fit: Fit) -> dict[str, list[Chart]]:
    """Return the charts, by the id of their section in survey.html."""
    accuracy = [_variogram(fit.variogram)] if len(fit.variogram.pairs) else []
    if fit.validation:
        accuracy.append(_coverage(fit.validation))
    return {"accuracy": accuracy}


def _variogram(variogram: Variogram) -> Chart:
    return chart(
        "Variogram",
        "How much two readings differ, by the distance between them. The curve should follow the "
        "dots at short distances, which are those that shape the map.",
        [
            series("samples", variogram.distance, variogram.measured, dots=True),
            series("model", variogram.distance, variogram.modelled),
        ],
        x="distance, m",
        y="half the mean squared difference",
    )


def _coverage(validation: Validation) -> Chart:
    widths = ndtri(0.5 + np.array(_LEVELS) / 200)
    inside = np.abs(validation.errors) < widths[:, None] * validation.deviations
    return chart(
        "Held-out readings inside their intervals",
        "Below the dashed line the map is surer than it should be, and above it too cautious.",
        [
            series("held", _LEVELS, 100 * inside.mean(axis=1)),
            series("promised", (0, 100), (0, 100), dashed=True),
        ],
        top=100,
        x="the interval's probability, %",
        y="% of readings",
    )
