"""What robots say to each other while they plan."""

from dataclasses import dataclass

from field_estimation.network.messages import FleetMessage, Pairs, Triples


@dataclass(frozen=True, kw_only=True, eq=False)
class Trajectory(FleetMessage):
    """A robot's future samples after `round` iterations. Round 0 also has the fleet's past ones."""

    topic = "trajectory"
    sent_by = "robot"
    path: Pairs
    taken: Triples
    remaining: int
