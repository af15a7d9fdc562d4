"""Algorithms that agents run together, as generators that yield once a round."""
