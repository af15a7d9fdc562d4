"""The ledger never calls a busy fleet idle, however stale its statuses are."""

import math
from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.simulation.lockstep import Status, StatusTracker

TOPICS = ("a", "b")


def status(node, published=None, received=None, wake=math.inf, waiting_for=""):
    return Status(
        stamp=0.0,
        node=node,
        waiting_for=waiting_for,
        wake=wake,
        published_topics=TOPICS,
        published=tuple((published or Counter())[topic] for topic in TOPICS),
        subscribed_topics=TOPICS,
        received=tuple((received or Counter())[topic] for topic in TOPICS),
    )


@given(st.integers(0, 10_000))
def test_idle_means_that_no_message_is_in_flight(seed):
    rng, names = np.random.default_rng(seed), ["n1", "n2", "n3"]
    published, received = ({name: Counter() for name in names} for _ in range(2))
    tracker, in_flight = StatusTracker(names), []

    def publish(name):
        topic = rng.choice(TOPICS)
        published[name][topic] += 1
        in_flight.extend((other, topic) for other in names)

    publish("n1")
    for _ in range(2000):
        if in_flight and rng.random() < 0.4:
            name, topic = in_flight.pop(rng.integers(len(in_flight)))
            received[name][topic] += 1
            if rng.random() < 0.3 and published[name].total() < 10:
                publish(name)
        else:
            name = rng.choice(names)
            tracker.note(status(name, published[name], received[name]))
        if not tracker.holdup(0.0):
            break
    assert (tracker.holdup(0.0), in_flight) == ("", [])


def test_the_holdup_is_named():
    tracker = StatusTracker(["n1", "n2"])
    tracker.note(status("stranger"))
    tracker.note(status("n1", wake=5.0, waiting_for="step 1"))
    assert tracker.holdup(0.0) == "n2 to start"
    tracker.note(status("n2"))
    assert (tracker.holdup(0.0), tracker.wake, tracker.finished) == ("", 5.0, False)
    assert tracker.holdup(5.0) == "n1 to act"
    tracker.note(status("n1", Counter(b=1), Counter(b=1)))
    assert (tracker.holdup(5.0), tracker.finished) == ("n2 to read b", True)
