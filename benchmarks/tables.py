"""Time the reading of a survey table of 120,000 rows, saved in several ways."""

import time
import tracemalloc
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from field_estimation.formats.tables.survey import read_survey

ROWS = 120_000


def tables() -> dict[str, str]:
    """Return the same random samples in each form."""
    rows = np.random.default_rng(0).random((ROWS, 3)).tolist()
    log = "step,robot,t,x,y,value\n" + "".join(
        f"{k // 4},robot_{k % 4},{k // 4}.0,{x},{y},{z}\n" for k, (x, y, z) in enumerate(rows)
    )
    start = datetime(2024, 5, 31)
    iso = "time,lat,lon,depth\n" + "".join(
        f"{start + timedelta(seconds=k)}Z,{35 + y / 99:.7f},{8 + x / 99:.7f},{z:.3f}\n"
        for k, (x, y, z) in enumerate(rows)
    )
    return {
        "a robot's log": log,
        "semicolons and decimal commas": log.replace(",", ";").replace(".", ","),
        "latitude, longitude and ISO times": iso,
        "the same, dated 31/05/2024": iso.replace("2024-05-31", "31/05/2024").replace(
            "2024-06-01", "01/06/2024"
        ),
    }


def main() -> None:
    """Print the CPU time and the peak memory for each form."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "survey.csv")
        for name, text in tables().items():
            path.write_text(text)
            start = time.process_time()
            count = len(read_survey(path).values)
            seconds = time.process_time() - start
            tracemalloc.start()
            read_survey(path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{name}: {count:,} samples, {seconds:.2f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
