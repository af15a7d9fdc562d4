"""Estimating a sensor's lag from its tracks.

A lag shifts each pass along the way that it was driven, so passes in different directions disagree.
The estimate is the lag under which the readings, each put where it then belongs, are likeliest.

Errors that a track's readings share can make a false lag likely. So it must also predict each pass
from the others clearly better than no lag does, and do so all along the survey. It must beat its
own opposite too, as any lag smooths a receiver's jitter, whatever its sign.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from field_estimation.geometry import Array
from field_estimation.model.fitting.passes import Passes
from field_estimation.model.fitting.search import Candidate, Search
from field_estimation.model.kernels import Kernel
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model

#: A fall in deviance that chance does not give.
_CLEAR = 15.0
#: The lag must cut the squared error between passes by this share, and by this many standard errors
#: over so many parts of the survey.
_GAIN, _SURE, _PARTS = 0.1, 3.0, 24
#: The shares of a lag that may be its time constant.
_SHARES = (0.25, 0.5, 0.75, 1.0)
_KERNELS = ("exponential", "matern32", "gaussian")
DEBUG = []


def estimate_lag(streams: Sequence[Array]) -> Lag:
    """Return the lag that sensors' rows (t, x, y, value), in order of time, clearly show, if any."""
    passes = Passes.of(streams)
    delay = _scan(passes) if passes else 0.0
    if not (passes and delay):
        return Lag()
    lag, model = _refine(passes, delay)
    if not _is_clear(passes.placed_under(lag), lag, model):
        return Lag()
    return Lag(float(f"{lag.delay:.3g}"), float(f"{lag.time_constant:.3g}"))


def _scan(passes: Passes) -> float:
    """Return the likeliest of some delays under a rough model, or 0 if none stands out."""
    model = _fitted(passes, Lag(), ("matern32",)).model
    sizes = passes.longest / 2.0 ** np.arange(0, 8)
    delays = [0.0, *sizes, *-sizes]
    deviances = [_deviance(passes, Lag(delay), model) for delay in delays]
    DEBUG.append(("scan", round(deviances[0] - min(deviances))))
    return delays[np.argmin(deviances)] if min(deviances) < deviances[0] - _CLEAR / 3 else 0.0


def _refine(passes: Passes, delay: float) -> tuple[Lag, Model]:
    """Return the likeliest lag near a `delay`, and its model, by improving each in turn."""
    lag = Lag(delay)
    for _ in range(2):
        placed = passes.placed_under(Lag(1.5 * lag.mean))
        model = _fitted(placed, lag, _KERNELS).model
        lag, _ = _best_of_shape(placed, model, lag.mean, 0.0)
    if lag.mean < 0:
        return lag, model
    placed = passes.placed_under(Lag(0.0, 1.2 * lag.mean))
    for _ in range(2):
        model = _fitted(placed, lag, _KERNELS).model
        plain, *others = (_best_of_shape(placed, model, lag.mean, s) for s in (0.0, *_SHARES))
        slow = min(others, key=lambda each: each[1])
        lag = slow[0] if slow[1] < plain[1] - _CLEAR / 3 else plain[0]
        if not lag.time_constant:
            break
    return lag, model


def _best_of_shape(passes: Passes, model: Model, near: float, share: float) -> tuple[Lag, float]:
    """Return the likeliest lag of which a `share` is the time constant, and its deviance."""

    def lag_of(factor: float) -> Lag:
        return Lag(factor * near * (1 - share), factor * near * share)

    found = minimize_scalar(
        lambda factor: _deviance(passes, lag_of(factor), model),
        bounds=(0.5, 2.0),
        method="bounded",
        options={"xatol": 0.01},
    )
    return lag_of(found.x), found.fun


def _is_clear(passes: Passes, lag: Lag, model: Model) -> bool:
    """Return whether a lag explains the readings clearly better than none, or than drift does."""
    plain, lagged = (_fitted(passes, each, _KERNELS) for each in (Lag(), lag))
    DEBUG.append((round(lag.delay, 2), round(lag.time_constant, 2), "dev", round(plain.deviance - lagged.deviance)))
    if lagged.deviance > plain.deviance - _CLEAR:
        return False
    after = passes.validate(lag, lagged.model)
    ok = True
    for rival in (Lag(), Lag(-lag.delay, -lag.time_constant)):
        before = passes.validate(rival, plain.model)
        squares = [(each.errors / after.deviations) ** 2 for each in (before, after)]
        old, new = (np.array([p.mean() for p in np.array_split(each, _PARTS)]) for each in squares)
        gains = old**0.25 - new**0.25
        sure = gains.mean() / (gains.std(ddof=1) / np.sqrt(_PARTS) + 1e-30)
        gain = 1 - new.sum() / old.sum()
        DEBUG.append((round(gain, 2), round(sure, 1)))
        ok &= gain > _GAIN and sure > _SURE
    a, b = (_drifting(passes, l, c) for l, c in ((Lag(), plain), (lag, lagged)))
    DEBUG.append(("drift", round(a - b), round(lagged.deviance - b)))
    return bool(ok)


def _drifting(passes: Passes, lag: Lag, static: Candidate) -> float:
    search = Search(passes.likelihood(lag), {})
    starts = (replace(static.model, time=Kernel("matern32", length)) for length in (0.03, 0.3, 3.0))
    start = min(map(search.judge, starts), key=lambda each: each.deviance)
    return min(search.best(start.model).deviance, static.deviance)


def _fitted(passes: Passes, lag: Lag, kernels: Sequence[str]) -> Candidate:
    """Return the likeliest static model with one of some `kernels`."""
    search, found = Search(passes.likelihood(lag), {}), []
    for name in kernels:
        starts = (Model(Kernel(name, length), 1.0, 0.01) for length in (0.03, 0.1, 0.3))
        start = min(map(search.judge, starts), key=lambda each: each.deviance)
        found.append(search.best(start.model))
    return min(found, key=lambda each: each.deviance)


def _deviance(passes: Passes, lag: Lag, model: Model) -> float:
    return Search(passes.likelihood(lag), {}).judge(model).deviance
