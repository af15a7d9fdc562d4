"""The message of the broadcast method. Its twin in msg/ gives the units."""

from dataclasses import dataclass

from field_estimation.geometry import Array
from field_estimation.network.messages import FleetMessage, Pairs, Triples


@dataclass(frozen=True, kw_only=True, eq=False)
class Broadcast(FleetMessage):
    """The robots' samples and safe regions that a station has not passed on yet in this step."""

    topic = "broadcast"
    may_be_nan = ("values",)
    sent_by = "station"
    robots: tuple[str, ...]
    samples: Triples
    values: Array
    corner_counts: tuple[int, ...]
    safe_regions: Pairs

    def is_whole(self) -> bool:
        """Return whether each robot has its sample and its safe region."""
        lengths = {
            len(part) for part in (self.robots, self.samples, self.values, self.corner_counts)
        }
        return len(lengths) == 1 and sum(self.corner_counts) == len(self.safe_regions)
