"""The strategy `gradient`, against the paper's formulas written out with dense solves."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from field_estimation.agents.cell_quadrature import CellQuadrature
from field_estimation.errors import InputError
from field_estimation.mission.topology import topology_of
from field_estimation.network.messages import Consensus, Jor, Plan, Voronoi, Waypoints
from field_estimation.strategies.gradient.descent import Reach
from field_estimation.strategies.gradient.objective import Objective
from field_estimation.strategies.gradient.sigma import block_start
from field_estimation.strategies.gradient.station import GradientStation
from fleet import Run
from support import small_mission

MODEL = {
    "space": {"kernel": "exponential", "length": 20.0, "taper": 2.5},
    "time": {"kernel": "spherical", "length": 25.0},
    "variance": 0.5,
    "variance_dof": 6,
    "noise_variance": 0.1,
    "trend": "linear",
    "trend_variance": 0.01,
}


def mission_with(stations=3, steps=3, radio=None, **options):
    """Three stations stand in a row, so the outer two are not coupled."""
    places = [[1.5, 2], [4.5, 2], [7.5, 2]][:stations]
    return small_mission(
        area__polygon=[[0, 0], [9, 0], [9, 4], [0, 4]],
        robots={
            "start": [[2.6, 1], [3.5, 2.6], [6.3, 1.7]],
            "max_step": 1.5,
            "separation": 0.4,
            "motion": "ideal",
        },
        stations={"positions": places},
        schedule__steps=steps,
        model=MODEL,
        radio=radio or {},
        strategy={"name": "gradient", "accuracy": 1e-10, "iterations": 2, **options},
        strategy__detrend=False,
    )


class Central:
    """Propositions 2.1, 4.1 and 4.3 for the plan after a step, with every sample in one place."""

    def __init__(self, run, step, blocks):
        """`blocks` lists the steps of each block of the sigma mean; the plan joins the last."""
        self.mission, self.blocks = run.mission, blocks
        samples = [s for s in run.record.samples if s.step <= step]
        self.samples = np.array([(s.x, s.y, s.t, s.value, s.step) for s in samples])
        self.start = self.samples[self.samples[:, 4] == step, :2]
        self.time = self.mission.schedule.due(step + 1)
        topology = topology_of(self.mission)
        self.cell_quadratures = [
            CellQuadrature(self.mission, topology, j) for j in range(len(topology.names))
        ]

    def f(self, rows):
        return np.c_[np.ones(len(rows)), rows[:, :2] + self.mission.origin]

    def noisy(self, rows):
        return self.mission.model.correlation(rows, rows) + 0.2 * np.eye(len(rows))

    def sigma(self, plan):
        upsilon, gamma, E, count = 0.0, np.zeros(3), np.eye(3) / 0.01, 0
        for steps in self.blocks:
            taken = self.samples[np.isin(self.samples[:, 4], steps)]
            weights = np.linalg.solve(self.noisy(taken), taken[:, 3])
            upsilon, gamma = upsilon + taken[:, 3] @ weights, gamma + self.f(taken).T @ weights
            rows = np.vstack([taken[:, :3], plan]) if steps is self.blocks[-1] else taken
            E = E + self.f(rows).T @ np.linalg.solve(self.noisy(rows), self.f(rows))
            count += len(rows)
        return (0.5 * 6 + upsilon - gamma @ np.linalg.solve(E, gamma)) / (6 + count - 2)

    def __call__(self, P):
        topology, schedule, total = topology_of(self.mission), self.mission.schedule, 0.0
        plan = np.c_[P, np.full(len(P), self.time)]
        past = self.samples[self.samples[:, 2] >= self.time - topology.memory, :3]
        for cell, cell_quadrature in zip(topology.cells, self.cell_quadratures, strict=True):
            near = shapely.distance(cell, shapely.points(past[:, :2])) <= topology.reach
            could = shapely.distance(cell, shapely.points(self.start)) <= topology.reach + 1.5
            rows = np.vstack([past[near], plan[could]])
            at = np.array(
                [(*p, t) for t in schedule.times(1, schedule.steps) for p in cell_quadrature.points]
            )
            # The trend is folded into the kernel, which the product does not do.
            K = self.noisy(rows) + 0.01 * self.f(rows) @ self.f(rows).T
            k = self.mission.model.correlation(rows, at) + 0.01 * self.f(rows) @ self.f(at).T
            phi = 1 + 0.01 * np.sum(self.f(at) ** 2, 1) - np.sum(k * np.linalg.solve(K, k), 0)
            total += phi.reshape(schedule.steps, -1).mean(axis=0) @ cell_quadrature.weights
        return total * (self.sigma(plan) if self.blocks else 0.5)

    def gradient(self, P):
        """Central differences, which also give zero for the kink at zero distance."""
        nudges = 1e-6 * np.eye(P.size).reshape(-1, *P.shape)
        return np.reshape([(self(P + d) - self(P - d)) / 2e-6 for d in nudges], P.shape)

    def descend(self, regions):
        """Equation 1 and table II."""
        P = self.start
        for _ in range(2):
            g = self.gradient(P)
            alpha = 1.5 / np.hypot(*g.T).min()
            while True:
                new = np.array(list(map(nearest, regions, self.start, P - alpha * g)))
                if 0.1 / alpha * np.sum((new - P) ** 2) + self(new) - self(P) <= 0:
                    break
                alpha /= 4
            P = new
        return P


def nearest(corners, centre, target):
    """Project on a polygon and a disc of radius 1.5, with a general solver."""
    along = np.roll(corners, -1, axis=0) - corners
    normals = along[:, ::-1] * [-1, 1]

    def room(p):
        return np.append(np.sum(normals * (p - corners), axis=1), 2.25 - np.sum((p - centre) ** 2))

    scale = 1 + np.hypot(*(target - centre))
    return minimize(
        lambda p: (p - centre) @ (p + centre - 2 * target) / scale,
        centre,
        jac=lambda p: 2 * (p - target) / scale,
        constraints={"type": "ineq", "fun": room},
        method="SLSQP",
        tol=1e-14,
    ).x


def test_the_objective_and_its_gradient_match_dense_algebra_and_finite_differences(monkeypatch):
    seen, gradient = {}, Objective.gradient

    def spy(self, at, own):
        slopes = yield from gradient(self, at, own)
        if self.time == 30.0:  # the last iterate of each robot stays
            seen.update({name: (at.places[name], slopes[name], at.value) for name in own})
        return slopes

    monkeypatch.setattr(Objective, "gradient", spy)
    run = Run(mission_with())
    P, slopes, values = map(np.array, zip(*(seen[name] for name in sorted(seen)), strict=True))
    central = Central(run, 2, [[1, 2]])
    assert np.abs(P - central.start).max() > 0.01
    np.testing.assert_allclose(values, central(P), rtol=1e-7)
    np.testing.assert_allclose(slopes, central.gradient(P), rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "blocks"),
    [
        ({"block": 3}, [[2, 3]]),
        ({"sigma_mean": "block_update", "block": 2, "skip": 0}, [[1, 2], [3]]),
        ({"sigma_mean": "exploration_exploitation", "block": 2}, []),
        ({"block": 3, "broadcast": True}, [[2, 3]]),
        ({"block": 4, "stations": 1}, [[1, 2, 3]]),
    ],
    ids=["recent block", "block update", "exploitation", "broadcast", "one station"],
)
def test_the_distributed_run_equals_a_central_one(options, blocks):
    run = Run(mission_with(steps=4, **options))
    run.assert_within_limits()
    cells = [m for m in run.said(Voronoi) if (m.step, m.round) == (3, Voronoi.CELL)]
    regions = [m.safe_region for m in sorted(cells, key=lambda m: m.sender)]
    central = Central(run, 3, blocks)
    expected = central.descend(regions)
    assert np.abs(expected - central.start).max() > 0.05
    np.testing.assert_allclose(run.places()[:, 3], expected, atol=1e-4)
    links = {(m.sender, to) for m in run.said((Jor, Consensus)) for to in m.recipients}
    assert ("station_1", "station_3") not in links


@settings(max_examples=30)
@given(st.integers(0, 10_000))
def test_projection_is_on_the_polygon_and_the_disc_together(seed):
    rng = np.random.default_rng(seed)
    corners = np.array([[0, 0], [4, 0], [3, 2], [0, 1.0]])
    centre, target = rng.dirichlet(np.ones(4)) @ corners, rng.normal(1.5, 3, 2)
    found = Reach(centre, corners, 1.5).project(target)
    np.testing.assert_allclose(found, nearest(corners, centre, target), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "starts"),
    [
        ("recent_block", [1, 1, 2, 3, 4, 5, 6]),
        ("block_update", [1, 1, None, 4, 4, None, 7]),
        ("exploration_exploitation", [1, 1, None, None, None, None, None]),
    ],
)
def test_schedules(name, starts):
    options = {"sigma_mean": name, "block": 2, "skip": 1}
    assert [block_start(options, step) for step in range(1, 8)] == starts


def test_robots_hold_their_places_while_a_station_is_silent(monkeypatch):
    receive = GradientStation.receive

    def deaf(self, message):
        if not (isinstance(message, Plan) and (message.sender, message.step) == ("station_2", 1)):
            receive(self, message)

    monkeypatch.setattr(GradientStation, "receive", deaf)
    run = Run(mission_with(accuracy=1e-4))
    legs = np.abs(np.diff(run.places(), axis=1)).max(axis=(0, 2))
    assert len(run.said(Waypoints)) == 6
    assert legs[0] < 1e-9 < 0.05 < legs[1]


def test_a_slow_radio_is_refused_unless_stations_broadcast():
    with pytest.raises(InputError, match="broadcast"):
        mission_with(radio={"delay": 0.05})
    slow = Run(mission_with(radio={"delay": 0.05}, broadcast=True))
    np.testing.assert_array_equal(slow.places(), Run(mission_with(broadcast=True)).places())


def test_robots_explore_a_field_whose_mean_is_far_from_the_priors():
    def driven(detrend):
        strategy = {"name": "gradient", "detrend": detrend, "iterations": 3}
        mission = small_mission(strategy=strategy, stations__count=1, model__trend_variance=400.0)
        return np.linalg.norm(np.diff(Run(mission).places(), axis=1), axis=-1).mean()

    assert driven(True) > 2 * driven(False)
