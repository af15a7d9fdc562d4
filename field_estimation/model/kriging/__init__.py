"""From a model and samples to a map: `Posterior`, and the solvers behind it."""
