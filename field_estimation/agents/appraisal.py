"""What stations agree on about the whole map, from each one's own pixels, by consensus."""

import math
from dataclasses import dataclass

import numpy as np

from field_estimation.mission.mission import Mission
from field_estimation.model.design.emphasis import emphasis
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.model.objective import is_undecided
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.consensus import NO_OFFER, Graph, maximum, total

#: No place may be able to beat the best by this many tolerances, at as many deviations.
_SIGMAS = 3.0


@dataclass(frozen=True)
class Appraisal:
    """The same at every station.

    Attributes:
        enough: Whether the map meets the target, and answers the objective to its tolerance.
        best: The highest mean, times the objective's sign.
        usual: The mean of `emphasis` over the area.
    """

    enough: bool = False
    best: float = -math.inf
    usual: float = 0.0


def appraise(
    channel: Channel, graph: Graph, mission: Mission, own: Prediction, pixel: float, doubt: bool
) -> Routine[Appraisal]:
    """Agree on an appraisal, given the station's `own` pixels, each of `pixel` square metres.

    A map is never enough while any station has a `doubt` of the model.
    """
    objective, target = mission.objective, mission.schedule.target_deviation
    heights, deviations = objective.sign * own.mean, np.sqrt(own.variance)
    tops = [each.max(initial=NO_OFFER) for each in (heights, heights + _SIGMAS * deviations)]
    state = [deviations.max(initial=0.0), doubt, *tops]
    worst, doubted, best, highest = yield from maximum(channel, graph, state)
    left, usual = (highest - best) / _SIGMAS, 0.0
    if objective.kind != "map":
        parts = [emphasis(objective, own, best).sum(), 0.0, 0.0, 0.0]
        if objective.kind == "level":
            chance = own.probability_above(objective.value)
            parts[1:] = is_undecided(chance).sum(), np.sum(chance > 0.5), np.sum(chance <= 0.5)
        sums = yield from total(channel, graph, pixel * np.array(parts))
        usual, undecided, *sides = yield from maximum(channel, graph, sums)
        if objective.kind == "level":
            # A map with no outline may only have missed the leak, so the search goes on.
            left = undecided if min(sides) > pixel / 2 else math.inf
    tests = ((worst, target), (left, objective.tolerance))
    met = [found <= most for found, most in tests if most]
    return Appraisal(bool(met and all(met) and not doubted), best, usual / mission.area.shape.area)
