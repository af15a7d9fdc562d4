"""How a fleet chooses where to sample: one module or folder for each strategy, and their bases."""
