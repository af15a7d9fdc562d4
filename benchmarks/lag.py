"""Whether the lake survey's sounder lags, and what correcting it does to the five folds.

    python benchmarks/lag.py DATA

DATA is as for holdout.py. Each fold's lag is estimated without its hidden readings, which are then
predicted at the places that this lag gives them.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import print_table
from holdout import hold_out, public

from field_estimation.model.fitting.lag_estimate import estimate_lag
from field_estimation.model.lag import Lag


def lag_of(rows: np.ndarray) -> Lag:
    """Return the lag that rows (x, y, t, value) show."""
    return estimate_lag([rows[:, [2, 0, 1, 3]]])


def scores(rows: np.ndarray, out: np.ndarray, lag: Lag) -> str:
    """Return the RMSE and the coverage of the rows that are held `out`, under a lag."""
    seen, held = rows[~out], rows[out]
    track = seen[:, 2].copy(), seen[:, :2].copy(), seen[:, 2].copy()
    seen[:, :2] = lag.apply(*track)
    held[:, :2] = lag.apply(rows[:, 2], rows[:, :2], held[:, 2])
    _, _, rmse, covered = hold_out(seen[~lag.unplaced(*track)], held)
    return f"{rmse:.3f}, {covered:.0%}"


def folds(data: Path) -> Iterator[list[object]]:
    """Yield a row for each fold, and one for the whole survey."""
    lakes = [(rows, out) for name, rows, out in public(data) if name.startswith("lake")]
    for fold, (rows, out) in enumerate(lakes):
        lag = lag_of(rows[~out])
        yield [fold, lag.delay, lag.time_constant, *(scores(rows, out, x) for x in (Lag(), lag))]
    lag = lag_of(lakes[0][0])
    yield ["none", lag.delay, lag.time_constant, "", ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    titles = ["fold hidden", "delay, s", "time constant, s", "uncorrected", "corrected"]
    print_table(titles, folds(parser.parse_args().data))
