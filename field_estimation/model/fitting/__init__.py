"""From samples to a model: likelihoods, the search, and cross-validation."""
