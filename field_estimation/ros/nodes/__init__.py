"""One node a module. Each has a `main` that its executable calls."""
