"""One module for each paper, with a `reproduce(study)` that returns its findings."""

PAPERS = ("multicenter", "trajectories", "adaptive", "kdice")
