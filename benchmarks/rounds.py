"""Print the message rounds that `adaptive` and `gradient` take in a step, on the local engine.

    python benchmarks/rounds.py [MISSION] [--gradient-steps 8]

Rounds are counted from the messages, as the longest causal chain: a message is one round later
than the latest of its step that its sender had received. Every protocol counts, but not what goes
to the monitor alone. The default mission is that of Graham and Cortes, with 9 stations.
"""

import argparse
import time
from collections import Counter

import numpy as np
from common import print_table

from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Agent
from field_estimation.network.messages import FleetMessage, Message, Waypoints
from field_estimation.registry import load_mission
from field_estimation.studies.papers.adaptive.runs import Case

COLUMNS = (
    *("strategy", "steps", "rounds a step", "from sample to waypoint"),
    *("messages a step", "kB a step", "CPU a step (s)"),
)


class Chains:
    """The longest chain of messages in each step, `in_all` and `to_waypoint`."""

    def __init__(self) -> None:
        """Start with none."""
        self.in_all: Counter[int] = Counter()
        self.to_waypoint: Counter[int] = Counter()
        self.messages = self.bytes = 0
        self._depths: dict[tuple[object, ...], int] = {}

    def follow(self, agent: Agent) -> None:
        """Note what an agent receives and publishes, as it does so."""
        heard: Counter[int] = Counter()
        receive, publish = agent.receive, agent.publish

        def on_receive(message: Message) -> None:
            if isinstance(message, FleetMessage):
                heard[message.step] = max(heard[message.step], self._depths.get(_key(message), 0))
            receive(message)

        def on_publish(message: Message) -> None:
            if isinstance(message, FleetMessage) and not message.telemetry:
                self._note(message, heard[message.step] + 1)
            publish(message)

        vars(agent).update(receive=on_receive, publish=on_publish)

    def _note(self, message: FleetMessage, depth: int) -> None:
        self._depths[_key(message)] = depth
        self.messages += 1
        self.bytes += message.size
        self.in_all[message.step] = max(self.in_all[message.step], depth)
        if isinstance(message, Waypoints):
            self.to_waypoint[message.step] = max(self.to_waypoint[message.step], depth)


def _key(message: FleetMessage) -> tuple[object, ...]:
    return message.sender, message.topic, message.step, message.round, message.recipients


def measure(mission: Mission) -> tuple[list[str], float]:
    """Return a mission's row, and the mean rounds of the steps that plan."""
    engine, chains, start = LocalEngine(mission), Chains(), time.process_time()
    for member in engine.members.values():
        chains.follow(member.agent)
    engine.run()
    steps = mission.schedule.steps
    in_all = [chains.in_all[step] for step in chains.to_waypoint]
    rounds = [f"{np.mean(r):,.0f} ({max(r):,})" for r in (in_all, [*chains.to_waypoint.values()])]
    traffic = [f"{total / steps:,.0f}" for total in (chains.messages, chains.bytes / 1e3)]
    seconds = f"{(time.process_time() - start) / steps:.2f}"
    return [mission.strategy, str(steps), *rounds, *traffic, seconds], float(np.mean(in_all))


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", nargs="?")
    parser.add_argument("--gradient-steps", type=int, default=8, help="it is slow to run")
    arguments = parser.parse_args()
    if path := arguments.mission:
        adaptive = load_mission(path, {"strategy": {"name": "adaptive"}})
        short = {"schedule.steps": arguments.gradient_steps, "faults": []}
        gradient = load_mission(path, {"strategy": {"name": "gradient"}, **short})
    else:
        adaptive = Case({"name": "adaptive"}, steps=40, stations=9).mission()
        gradient = Case({"name": "gradient"}, arguments.gradient_steps, stations=9).mission()
    rows, (few, many) = zip(measure(adaptive), measure(gradient), strict=True)
    print_table(COLUMNS, rows)
    print("\nRounds are means over the steps that plan, with the most in brackets.")
    print(f"`gradient` takes {many / few:.0f} times as many as `adaptive`.")


if __name__ == "__main__":
    main()
