"""Map a table with PyKrige or scikit-learn, and print the seconds that the kriging took.

    kriging.py LIBRARY SAMPLES.csv OUT.npy PIXELS KERNEL LENGTH NOISE BLOCKS

The area is a 100 m square and the variance 1. LIBRARY is pykrige, sklearn or sklearn-fit, which
starts its search from the model given. scikit-learn predicts in BLOCKS calls.
"""

import json
import sys
import time

import numpy as np


def main() -> None:
    """Save the mean and variance of the noise-free field, with x changing fastest."""
    library, samples, out, pixels, kernel, length, noise, blocks = sys.argv[1:]
    if library == "pykrige":
        from pykrige.ok import OrdinaryKriging
    else:
        from sklearn.gaussian_process import GaussianProcessRegressor
        from sklearn.gaussian_process.kernels import Matern, WhiteKernel

    length, noise = float(length), float(noise)
    table = np.loadtxt(samples, delimiter=",", skiprows=1)
    axis = (np.arange(int(pixels)) + 0.5) * 100 / int(pixels)
    grid = np.column_stack([each.ravel() for each in np.meshgrid(axis, axis)])
    wall, cpu = time.perf_counter(), time.process_time()
    if library == "pykrige":
        variogram = {"psill": 1.0, "range": 3 * length, "nugget": noise}
        kriging = OrdinaryKriging(*table.T, kernel, variogram, exact_values=False)
        mean, variance = kriging.execute("points", *grid.T)
        variance = variance - noise
    else:
        shape = Matern(length, nu={"exponential": 0.5, "matern32": 1.5}[kernel])
        if library == "sklearn":
            process = GaussianProcessRegressor(shape, alpha=noise, optimizer=None)
        else:
            process = GaussianProcessRegressor(1.0 * shape + WhiteKernel(noise))
        process.fit(table[:, :2], table[:, 2])
        parts = np.array_split(grid, int(blocks))
        mean, deviation = np.hstack([process.predict(part, return_std=True) for part in parts])
        variance = deviation**2 - (0 if library == "sklearn" else process.kernel_.k2.noise_level)
    print(json.dumps({"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}))
    np.save(out, np.array([mean, variance]))


if __name__ == "__main__":
    main()
