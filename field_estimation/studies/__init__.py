"""Work that takes many runs: comparing strategies, placing sensors, reproducing the papers."""
