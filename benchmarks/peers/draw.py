"""Draw a Gaussian random field on a grid with GSTools, save it, and print the times as JSON."""

import json
import sys
import time

import gstools
import numpy as np


def main() -> None:
    """Take the file to write, and the grid's shape and the kernel's lengths as JSON."""
    shape, lengths = json.loads(sys.argv[2])
    wall, cpu = time.perf_counter(), time.process_time()
    # With this rescale the correlation is exp(-u^2 / 2).
    model = gstools.Gaussian(dim=3, var=1.0, len_scale=lengths, rescale=0.5**0.5)
    field = gstools.SRF(model, seed=1)
    values = field.structured([np.arange(size, dtype=float) for size in shape])
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    np.save(sys.argv[1], values)
    print(json.dumps({"wall": wall, "cpu": cpu, "modes": field.generator.mode_no}))


if __name__ == "__main__":
    main()
