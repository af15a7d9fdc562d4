"""The release's example of a plug-in, extended to use all else that its manual promises."""

import numpy as np

from field_estimation import Robot, Strategy, Surroundings


class FarthestRobot(Robot):
    def __init__(self, name, mission):
        super().__init__(name, mission)
        self.visited = []

    def choose(self, here):
        self.check(here)
        self.visited += [here.position, *here.others.values()]
        self.visited = self.visited[-self.options["memory"] :]
        candidates = (here.cell + here.cell.mean(axis=0)) / 2
        gaps = np.linalg.norm(candidates[:, None] - self.visited, axis=-1).min(axis=1)
        plan = candidates[np.argsort(-gaps)[: self.options["ahead"]]]
        print("chose", self.name, here.step, *here.position, here.value, *plan[0])
        return plan if self.index else plan[0].tolist()  # several waypoints, or one

    def check(self, here):
        other = ("robot_2", "robot_1")[self.index]
        assert self.name == f"robot_{self.index + 1}"
        assert (self.options["memory"], self.options["ahead"]) == (200, 2)
        assert isinstance(here, Surroundings)
        assert list(here.others) == list(here.neighbours) == [other]
        assert here.position.shape == here.others[other].shape == (2,)
        assert here.cell.shape[1:] == here.safe_region.shape[1:] == (2,)


STRATEGY = Strategy(
    FarthestRobot,
    options={
        "memory": {"type": "integer", "minimum": 1, "default": 200},
        "ahead": {"type": "integer", "minimum": 1, "default": 1},
    },
)
