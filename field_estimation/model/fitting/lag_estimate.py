"""Estimating a sensor's lag from its tracks.

A lag shifts each pass along the way that it was driven, so passes in different directions disagree.
The estimate is the lag under which the readings, each put where it then belongs, are likeliest.

Errors that a track's readings share can make a false lag likely. So it must also predict each pass
from the others clearly better than no lag does, and do so all along the survey. It must beat its
own opposite too, as any lag smooths a receiver's jitter, whatever its sign. And it must still be
likelier if the field is allowed to drift.

A few wide lanes, or a plume on level ground, cannot show a gain all along the survey. There a lag
must instead be overwhelmingly likelier, even beside drift, and cut the error by more.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from field_estimation.geometry import Array
from field_estimation.model.fitting.passes import Passes
from field_estimation.model.fitting.search import Candidate, Search
from field_estimation.model.fitting.validation import Validation
from field_estimation.model.kernels import Kernel
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model

#: A fall in deviance that chance does not give, and one that it seldom gives.
_CLEAR, _HINT = 15.0, 5.0
#: The lag must cut the squared error between passes by this share, and by this many standard errors
#: over so many parts of the survey.
_GAIN, _SURE, _PARTS = 0.1, 3.0, 24
#: A fall in deviance that is overwhelming, and the share of the squared error that must go with it.
_OVERWHELMING, _LARGE_GAIN = 60.0, 0.25
#: The shares of a lag that may be its time constant.
_SHARES = (0.25, 0.5, 0.75, 1.0)
#: The lag is improved at most so many times, until it changes by less than this share.
_ROUNDS, _SETTLED = 5, 0.03
#: Trial delays are far apart, so they are also judged with this share of the variance as noise.
_LEAST_NUGGET = 1e-3
_KERNELS = ("exponential", "matern32", "gaussian")


def estimate_lag(streams: Sequence[Array]) -> Lag:
    """Return the lag that sensors' rows (t, x, y, value), in order of time, clearly show."""
    passes = Passes.of(streams)
    delay = _scan(passes) if passes else 0.0
    if not (passes and delay):
        return Lag()
    lag = _refine(passes, delay)
    if not _is_clear(passes.placed_under(lag), lag):
        return Lag()
    return Lag(float(f"{lag.delay:.3g}"), abs(float(f"{lag.time_constant:.3g}")))


def _scan(passes: Passes) -> float:
    """Return the likeliest of some delays, or 0 if none stands out."""
    passes = passes.placed_under(Lag(passes.longest)).placed_under(Lag(-passes.longest))
    model = _fitted(passes, Lag(), ("matern32",)).model
    # Passes that disagree make the fitted field rough and its noise small, which would hide the
    # lag that mends them.
    noisy = replace(model, noise_variance=max(model.nugget, _LEAST_NUGGET) * model.variance)
    models = model, noisy, replace(noisy, space=Kernel("gaussian", model.space.length / 2))
    sizes = passes.longest * np.array([1, 3 / 4, 1 / 2, 1 / 3, *0.5 ** np.arange(2, 8)])
    delays = [0.0, *sizes, *-sizes]
    searches = (Search(passes.likelihood(Lag(delay)), {}) for delay in delays)
    found = [min(each.judge(m).deviance for m in models) for each in searches]
    return delays[np.argmin(found)] if min(found) < found[0] - _HINT else 0.0


def _refine(passes: Passes, delay: float) -> Lag:
    """Return the likeliest lag near a `delay`, by improving it and the model in turn."""
    lag = Lag(delay)
    for shares in ((), _SHARES):
        for _ in range(_ROUNDS):
            old, placed = lag, passes.placed_under(Lag(1.5 * lag.mean, lag.time_constant / 2))
            model = _fitted(placed, lag, _KERNELS).model
            lag, least = _best_of_shape(placed, model, old.mean, 0.0)
            slow = [_best_of_shape(placed, model, old.mean, share) for share in shares]
            lag = min([(lag, least - _HINT), *slow], key=lambda each: each[1])[0]
            if abs(lag.mean / old.mean - 1) < _SETTLED:
                break
        if lag.mean < 0:  # positions may be late, but no sensor responds ahead of time
            break
    return lag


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


def _is_clear(passes: Passes, lag: Lag) -> bool:
    """Return whether a lag explains the readings clearly better than none, even beside drift."""
    plain, lagged = (_fitted(passes, each, _KERNELS) for each in (Lag(), lag))
    if lagged.deviance > plain.deviance - _CLEAR:
        return False
    found = passes.validate(lag, lagged.model)
    rivals = Lag(), Lag(-lag.delay, -lag.time_constant)
    needed = max(_evidence_needed(found, passes.validate(each, plain.model)) for each in rivals)
    if lagged.deviance > plain.deviance - needed:
        return False
    return _with_drift(passes, lag, lagged) < _with_drift(passes, Lag(), plain) - needed


def _evidence_needed(new: Validation, old: Validation) -> float:
    """Return the fall in deviance that a lag needs, given its `new` errors and a rival's."""
    parts = (np.array_split((each.errors / new.deviations) ** 2, _PARTS) for each in (old, new))
    before, after = (np.array([part.mean() for part in each]) for each in parts)
    gains = before**0.25 - after**0.25  # which are close to normal, as squares are not
    sure = gains.mean() > _SURE * gains.std(ddof=1) / np.sqrt(_PARTS)
    if sure and after.sum() < (1 - _GAIN) * before.sum():
        return _HINT
    return _OVERWHELMING if after.sum() < (1 - _LARGE_GAIN) * before.sum() else np.inf


def _with_drift(passes: Passes, lag: Lag, static: Candidate) -> float:
    """Return the least deviance under a lag, if the field may drift."""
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
