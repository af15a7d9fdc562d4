"""Consensus and block JOR among real agents, against dense algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from field_estimation.model.kernels import Kernel
from field_estimation.network.agent import Agent
from field_estimation.network.channel import Channel, PeerSilentError
from field_estimation.network.distributed import consensus
from field_estimation.network.distributed.jor import Rows, block_jor
from field_estimation.network.messages import Consensus

DEADLINE = 5.0


class Peer(Agent):
    def __init__(self, index, adjacent, work):
        super().__init__(str(index))
        peers = [str(other) for other in np.flatnonzero(adjacent[index])]
        self._work = work(Channel(self, 1, peers, DEADLINE), index)

    def run(self):
        try:
            self.result = yield from self._work
        except PeerSilentError as error:
            self.result = error


def run(adjacent, work, silent=None, seed=0):
    """Return each agent's result. The link delivers in random order, and only along edges."""
    agents = [Peer(index, adjacent, work) for index in range(len(adjacent)) if index != silent]
    by_name, rng, flying = {agent.name: agent for agent in agents}, np.random.default_rng(seed), []

    def advance(agent, now):
        for message in agent.advance(now):
            assert all(adjacent[int(agent.name), int(name)] for name in message.recipients)
            flying.extend((by_name[to], message) for to in message.recipients if to in by_name)

    for now in (0.0, DEADLINE):
        for agent in agents:
            advance(agent, now)
        while flying:
            agent, message = flying.pop(rng.integers(len(flying)))
            agent.receive(message)
            advance(agent, now)
    return [agent.result for agent in agents]


def graph_of(size, edges):
    adjacent = np.zeros((size, size), bool)
    for first, second in edges:
        adjacent[first, second] = adjacent[second, first] = first != second
    return adjacent


def lattice(columns, rows, reach=1.0):
    points = np.mgrid[:columns, :rows].reshape(2, -1).T
    return (cdist(points, points) <= reach) & ~np.eye(len(points), dtype=bool)


GRAPHS = {
    "one": lattice(1, 1),
    "pair": lattice(2, 1),
    "path": lattice(5, 1),
    "long path": lattice(60, 1),
    "ring": graph_of(12, [(i, (i + 1) % 12) for i in range(12)]),
    "star": graph_of(9, [(0, i) for i in range(9)]),
    "complete": ~np.eye(6, dtype=bool),
    "lattice": lattice(7, 7, 1.5),
    "lollipop": graph_of(20, [*np.ndindex(10, 10), *((i, i + 1) for i in range(19))]),
}


def check_consensus(adjacent):
    graph = consensus.Graph.from_adjacency(adjacent)
    parts = np.random.default_rng(0).normal(size=(len(adjacent), 2, 3))

    def work(channel, index):
        total = yield from consensus.total(channel, graph, parts[index])
        return total, (yield from consensus.maximum(channel, graph, parts[index]))

    assert graph.diameter == shortest_path(adjacent).max()
    for total, largest in run(adjacent, work):
        np.testing.assert_allclose(total, parts.sum(axis=0), rtol=0, atol=1e-9)
        np.testing.assert_array_equal(largest, parts.max(axis=0).ravel())


@pytest.mark.parametrize("name", GRAPHS)
def test_consensus_gives_the_sum_and_the_maximum(name):
    check_consensus(GRAPHS[name])


@given(st.integers(2, 16), st.integers(0, 20), st.integers(0, 1000))
def test_consensus_on_any_connected_graph(size, extra, seed):
    rng = np.random.default_rng(seed)
    tree = [(index, rng.integers(index)) for index in range(1, size)]
    check_consensus(graph_of(size, [*tree, *rng.integers(size, size=(extra, 2))]))


def test_a_complete_graph_takes_one_round():
    assert len(consensus.Graph.from_adjacency(GRAPHS["complete"]).gains) == 1


def test_a_graph_in_two_parts_is_refused():
    with pytest.raises(ValueError, match="connected"):
        consensus.Graph.from_adjacency(graph_of(4, [(0, 1), (2, 3)]))


def system(columns, rows, kernel, nugget, counts):
    """Return a graph, K, B, each row's owner, and the work of solving K X = B, for unit cells."""
    rng, corners = np.random.default_rng(0), np.mgrid[:columns, :rows].reshape(2, -1).T
    owner = np.repeat(np.arange(len(corners)), np.resize(counts, len(corners)))
    points = corners[owner] + rng.random((len(owner), 2))
    K = kernel(cdist(points, points)) + nugget * np.eye(len(points))
    B = np.column_stack([np.ones(len(points)), points[:, 0], rng.normal(size=len(points))])
    adjacent = lattice(columns, rows, 1.5)
    graph = consensus.Graph.from_adjacency(adjacent)

    def work(channel, index, tolerance=1e-9, max_rounds=2000, sides=B):
        own = np.flatnonzero(owner == index)
        known = np.concatenate([own, np.flatnonzero(adjacent[index, owner])])
        near = np.flatnonzero(np.abs(points[known] - corners[index] - 0.5).max(axis=1) < 0.8)
        block = K[np.ix_(known[near], known[near])]
        part = Rows(K[np.ix_(own, known)], sides[own], near, block)
        return block_jor(channel, graph, part, tolerance, max_rounds)

    return adjacent, K, B, work


SYSTEMS = {
    "one station": (1, 1, Kernel("gaussian", 0.5), 1e-4, [20]),
    "smooth and all coupled": (2, 2, Kernel("matern52", 1.0), 1e-3, [15]),
    "path": (6, 1, Kernel("wendland", 1.0), 1e-2, [12]),
    "lattice without noise": (3, 3, Kernel("exponential", 3.0, 0.9), 0.0, [10]),
    "stations with no samples": (4, 2, Kernel("cubic", 1.0), 1e-2, [12, 0, 1]),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_jor_matches_a_dense_solve(name):
    adjacent, K, B, work = system(*SYSTEMS[name])
    solutions, X = run(adjacent, work), np.linalg.solve(K, B)
    found = np.vstack([solution.X for solution in solutions])
    assert np.all(np.abs(found - X).max(axis=0) < 1e-6 * np.abs(X).max(axis=0))
    residual = np.max(np.abs(B - K @ found).max(axis=0) / np.abs(B).max(axis=0))
    for solution in solutions:
        assert solution.count == len(K)
        assert solution.residual == solutions[0].residual <= 1e-9
        assert solution.residual == pytest.approx(residual, abs=1e-9)
        np.testing.assert_allclose(solution.product, B.T @ X, rtol=1e-7)


def test_jor_cut_short_says_so_and_gives_a_lower_bound():
    adjacent, K, B, work = system(*SYSTEMS["smooth and all coupled"])
    solutions = run(adjacent, lambda channel, index: work(channel, index, max_rounds=1))
    found = np.vstack([solution.X for solution in solutions])
    residual = np.max(np.abs(B - K @ found).max(axis=0) / np.abs(B).max(axis=0))
    assert 1e-9 < solutions[0].residual == pytest.approx(residual, rel=1e-4)
    assert np.linalg.eigvalsh(B.T @ np.linalg.solve(K, B) - solutions[0].product).min() > -1e-8


@pytest.mark.parametrize("scales", [(1, 0, 0), (1, 1e-12, 1e12), (0, 0, 0)])
def test_jor_takes_sides_of_any_size(scales):
    adjacent, K, B, work = system(*SYSTEMS["path"])
    B = B * scales
    solutions = run(adjacent, lambda channel, index: work(channel, index, sides=B))
    np.testing.assert_allclose(solutions[0].product, B.T @ np.linalg.solve(K, B), rtol=1e-6)


def test_jor_with_no_samples_anywhere():
    adjacent, _, _, work = system(2, 2, Kernel("cubic", 1.0), 0.01, [0])
    for solution in run(adjacent, work):
        assert solution.count == 0
        assert not solution.product.any()


def test_the_order_of_delivery_changes_no_bit():
    adjacent, _, _, work = system(*SYSTEMS["path"])
    for first, second in zip(run(adjacent, work, seed=1), run(adjacent, work, seed=2), strict=True):
        np.testing.assert_array_equal(first.X, second.X)


@pytest.mark.parametrize("algorithm", ["total", "maximum", "jor"])
def test_a_silent_peer_stops_everyone_and_is_named(algorithm):
    adjacent, _, _, work = system(*SYSTEMS["path"])
    if algorithm != "jor":
        graph = consensus.Graph.from_adjacency(adjacent)

        def work(channel, index):
            return getattr(consensus, algorithm)(channel, graph, np.ones(1))

    results = run(adjacent, work, silent=2)
    assert all(isinstance(result, PeerSilentError) for result in results)
    assert str(results[1]) == str(results[2]) == "2"


def test_a_plain_exchange_goes_on_without_a_silent_peer():
    def work(channel, index):
        return channel.exchange(Consensus, averages=np.ones(1), maxima=np.ones(1))

    assert [list(replies) for replies in run(~np.eye(3, dtype=bool), work, 1)] == [["2"], ["0"]]
