"""The message of the broadcast method. Its twin in msg/ gives the units."""

from dataclasses import dataclass

from field_estimation.geometry import Array
from field_estimation.network.messages import FleetMessage, Pairs, Triples


@dataclass(frozen=True, kw_only=True, eq=False)
class Broadcast(FleetMessage):
    """The robots' samples and safe regions that a station has not passed on yet in this step."""

    topic = "broadcast"
    robots: tuple[str, ...]
    samples: Triples
    values: Array
    corner_counts: tuple[int, ...]
    safe_regions: Pairs
