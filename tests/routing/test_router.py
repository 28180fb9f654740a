from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from hydrosnow.config.nodes import NodeConfig
from hydrosnow.errors import InputError
from hydrosnow.notes import Notes
from hydrosnow.routing.network import Links, Rivers, connect, single_reach
from hydrosnow.routing.nodes import load_demands
from hydrosnow.routing.router import Router
from hydrosnow.timeline import Timeline

DAY = 86_400.0


def make_router(network, steps, seconds=DAY, nodes=(), state=None, delay=0.0, celerity=1.5, diffusion=800.0):
    timeline = Timeline(pd.Timestamp("2001-01-01"), pd.Timedelta(seconds=seconds), steps)
    values = np.broadcast_arrays(*(np.atleast_2d(value) for value in (delay, celerity, diffusion)))
    parameters = dict(zip(("hillslope_time", "celerity", "diffusion"), values, strict=True))
    return Router(network, parameters, timeline, load_demands(nodes, network, timeline, Notes()), state)


def chain(lengths, zones=None):
    """One inlet above places in a row; the last place is the outlet."""
    count, zones = len(lengths), np.array(zones or [0] * len(lengths))
    reaches = Links(np.append(np.arange(1, count), -1), np.append(lengths[1:], 0.0), np.append(zones[1:], 0))
    return Rivers(reaches, Links(np.array([0]), np.array(lengths[:1], float), zones[:1]), np.array([10.0]))


def pulse(steps):
    runoff = np.zeros((steps, 1, 1))
    runoff[0] = 1.0
    return runoff


def step_means(density, steps, seconds, peak):
    """The response to one step of steady inflow, by quadrature: the density under a triangle at each lag."""

    def share(lag):
        low, high = max(lag - 1, 0) * seconds, (lag + 1) * seconds
        points = [at for at in (lag * seconds, peak / 2, peak, 2 * peak, 10 * peak) if low < at < high]
        return quad(lambda t: density(t) * (1 - abs(t / seconds - lag)), low, high, points=points, limit=200)[0]

    return np.array([share(lag) for lag in range(steps)])


def lohmann(x, c, d):
    return lambda t: x / (2 * t * np.sqrt(np.pi * d * t)) * np.exp(-((c * t - x) ** 2) / (4 * d * t))


@pytest.mark.parametrize(
    ("length", "celerity", "diffusion", "seconds"),
    [(60e3, 1.5, 800, 3600), (60e3, 1.5, 800, DAY), (500, 2, 800, 3600), (300e3, 0.5, 4000, DAY), (90e3, 4, 5, 3600)],
)
def test_a_reach_gives_the_analytic_response(length, celerity, diffusion, seconds):
    network = connect(single_reach(10, length), {"outlet": 0})
    routed = make_router(network, 40, seconds, celerity=celerity, diffusion=diffusion).route(pulse(40))
    expected = step_means(lohmann(length, celerity, diffusion), 40, seconds, length / celerity)
    np.testing.assert_allclose(routed.discharge[:, 0, 0] * seconds, expected, atol=2e-8)


def test_a_chain_of_reaches_equals_one_long_reach():
    lengths = [300.0, 12e3, 50.0, 40e3, 7e3, 20e3]
    network = connect(chain(lengths), {f"gauge {place}": place for place in range(6)})
    routed = make_router(network, 40, 3600).route(pulse(40))
    for gauge, length in enumerate(np.cumsum(lengths)):
        expected = step_means(lohmann(length, 1.5, 800), 40, 3600, length / 1.5)
        np.testing.assert_allclose(routed.discharge[:, gauge, 0] * 3600, expected, atol=2e-8)


def test_zones_add_their_travel_times_and_variances():
    network = connect(chain([30e3, 50e3], [0, 1]), {"outlet": 1})
    router = make_router(network, 900, 600, celerity=[[1.0], [2.0]], diffusion=[[500.0], [2000.0]])
    response, time = router.route(pulse(900)).outflow[:, 0], np.arange(900) * 600.0
    assert response @ time == pytest.approx(30e3 / 1 + 50e3 / 2)
    variance = 2 * 500 * 30e3 / 1**3 + 2 * 2000 * 50e3 / 2**3 + 600**2 / 6  # the last is the step's own
    assert response @ (time - 55e3) ** 2 == pytest.approx(variance, rel=1e-6)


@pytest.mark.parametrize("mean", [0.05, 0.6, 5.0])
def test_the_hillslope_is_a_gamma_of_shape_two(mean):
    routed = make_router(connect(single_reach(10, 0), {"outlet": 0}), 30, delay=mean).route(pulse(30))
    expected = step_means(lambda t: t * np.exp(-2 * t / mean) * 4 / mean**2, 30, 1.0, mean)
    np.testing.assert_allclose(routed.outflow[:, 0], expected, atol=1e-10)


def test_no_delay_and_no_channel_pass_runoff_straight_on():
    runoff = np.random.default_rng(0).random((9, 1, 1))
    routed = make_router(connect(single_reach(1, 0), {"outlet": 0}), 9).route(runoff)
    np.testing.assert_array_equal(routed.outflow, runoff[:, 0])
    assert not routed.stored.any()
    assert routed.natural is None


NODES = [
    NodeConfig(name="dam", kind="reservoir", location="left", capacity=0.4, release=1.0, minimum_flow=0.2,
               dead_storage=0.05, hedging_storage=0.2),
    NodeConfig(name="tunnel", kind="transfer", location="right", to="dam", flow=0.7, minimum_flow=0.1),
    NodeConfig(name="canal", kind="withdrawal", location="middle", flow=[3, 2, 1, 0, 0, 0, 0, 0, 0, 1, 2, 3]),
    NodeConfig(name="drain", kind="return", source="canal", share=0.3),
    NodeConfig(name="town", kind="return", flow=0.05),
]  # fmt: skip


def forked(nodes=NODES):
    reaches = Links(np.array([-1, 0, 1, 1]), np.array([0, 40e3, 25e3, 5e3]), np.array([0, 0, 1, 1]))
    inlets = Links(np.array([0, 1, 2, 3, 3]), np.array([9e3, 0, 30e3, 200, 70e3]), np.array([0, 0, 1, 1, 1]))
    gauges = {"outlet": 0, "middle": 1, "left": 2, "right": 3}
    return connect(Rivers(reaches, inlets, np.array([1.0, 2, 4, 8, 16])), gauges, nodes)


def random_case(seed, members):
    random = np.random.default_rng(seed)
    bounds = {"delay": (0.01, 30), "celerity": (0.05, 20), "diffusion": (1, 1e5)}
    parameters = {name: np.exp(random.uniform(*np.log(ends), (2, members))) for name, ends in bounds.items()}
    return parameters, random.gamma(0.3, 2e5, (60, 5, members))


@given(st.integers(0, 10**6))
def test_the_ledger_closes_with_reservoirs_and_withdrawals(seed):
    parameters, runoff = random_case(seed, 3)
    router = make_router(forked(), 60, nodes=NODES, **parameters)
    before = router.stored()
    routed = router.route(runoff)
    change = np.diff(routed.stored, axis=0, prepend=before[None])
    np.testing.assert_allclose(runoff.sum(axis=1) - routed.outflow - routed.diverted, change, atol=1e-6)
    np.testing.assert_allclose(router.stored(), routed.stored[-1], rtol=1e-12)
    assert min(routed.discharge.min(), *(v.min() for node in routed.nodes.values() for v in node.values())) >= 0
    assert routed.nodes["dam"]["storage"].max() <= 0.4e6


@given(st.integers(0, 10**6), st.lists(st.integers(0, 60), max_size=3), st.integers(0, 18))
def test_split_runs_and_single_members_equal_the_whole_bit_for_bit(seed, cuts, member):
    parameters, runoff = random_case(seed, 19)
    whole = make_router(forked(), 60, nodes=NODES, **parameters).route(runoff)
    alone = {name: values[:, [member]] for name, values in parameters.items()}
    state, parts = None, []
    for first, stop in pairwise([0, *sorted(cuts), 60]):
        router = make_router(forked(), 60, nodes=NODES, state=state, **alone)
        parts.append(router.route(runoff[first:stop, :, [member]], first))
        state = router.state()
    for name in ("discharge", "natural", "outflow", "diverted", "stored"):
        joined = np.concatenate([getattr(part, name) for part in parts])
        np.testing.assert_array_equal(joined[..., 0], getattr(whole, name)[..., member])


def test_a_state_keeps_its_water_under_other_parameters_and_more_members():
    slow = make_router(forked([]), 60, delay=[[2.0], [2.0]], celerity=0.1)
    slow.route(random_case(1, 1)[1])
    fast = make_router(forked([]), 900, state=slow.state(), celerity=np.full((2, 4), 3.0))
    np.testing.assert_allclose(fast.route(np.zeros((900, 5, 4))).outflow.sum(axis=0), slow.stored()[0])
    with pytest.raises(InputError, match="another river network"):
        make_router(forked(), 9, nodes=NODES, state=slow.state(), delay=[[1.0], [1.0]])


def operated(inflow, **keys):
    """A node at the outlet under a series in m³/s: its report, and the river below, in m³/s or days of 1 m³/s."""
    nodes = [NodeConfig(name="node", **keys)]
    router = make_router(connect(single_reach(1, 0), {"outlet": 0}, nodes), len(inflow), nodes=nodes)
    routed = router.route(np.array(inflow, float)[:, None, None] * DAY)
    np.testing.assert_allclose(routed.natural[:, 0, 0], inflow)
    report = {name: pytest.approx(values[:, 0] / DAY) for name, values in routed.nodes["node"].items()}
    return report | {"river": pytest.approx(routed.discharge[:, 0, 0])}


def test_a_withdrawal_leaves_the_minimum_flow():
    result = operated([10, 4, 0.5], kind="withdrawal", flow=5, minimum_flow=1)
    assert result == {"delivered": [5, 3, 0], "unmet": [0, 2, 5], "river": [5, 1, 0.5]}


def test_a_reservoir_spills_hedges_and_keeps_its_dead_storage():
    volumes = {"capacity": 10, "initial_storage": 9, "dead_storage": 2, "hedging_storage": 6}
    volumes = {key: days * DAY / 1e6 for key, days in volumes.items()}
    assert operated([8, 0, 0, 0, 0, 0, 30], kind="reservoir", release=3, minimum_flow=1, **volumes) == {
        "delivered": [3, 3, 3, 1.5, 0.5, 0, 3],
        "unmet": [0, 0, 0, 1.5, 2.5, 3, 0],
        "storage": [10, 7, 4, 2.5, 2, 2, 10],
        "spill": [4, 0, 0, 0, 0, 0, 19],
        "river": [7, 3, 3, 1.5, 0.5, 0, 22],
    }


def test_a_monthly_flow_follows_the_calendar():
    assert operated([0] * 33, kind="return", flow=list(range(1, 13)))["river"] == [1] * 31 + [2] * 2


def test_a_series_is_read_and_a_gap_refused(tmp_path):
    (tmp_path / "canal.csv").write_text("date,flow (l/s)\n2001-01-01,500\n2001-01-02,2500\n")
    flow = str(tmp_path / "canal.csv")
    assert operated([2, 2], kind="withdrawal", flow=flow)["river"] == [1.5, 0]
    with pytest.raises(InputError, match="first on 2001-01-03"):
        operated([2, 2, 2], kind="withdrawal", flow=flow)


def test_a_transfer_moves_water_between_rivers():
    nodes = [NodeConfig(name="tunnel", kind="transfer", location="right", to="left", flow=0.5)]
    routed = make_router(forked(nodes), 30, nodes=nodes, delay=[[0.0], [0.0]]).route(np.full((30, 5, 1), DAY))
    np.testing.assert_allclose(routed.discharge[-1, :, 0], [5, 4, 1.5, 1.5])
    np.testing.assert_allclose(routed.natural[-1, :, 0], [5, 4, 1, 2])
    assert not routed.diverted.any()


def test_the_network_knows_what_is_upstream():
    network = forked()
    assert network.areas == {"outlet": 31, "middle": 30, "left": 4, "right": 24}
    assert network.upstream == {
        "outlet": ("middle", "left", "right"),
        "middle": ("left", "right"),
        "left": (),
        "right": (),
    }
    assert network.outlet == "outlet"
    assert network.inlets_above("right").tolist() == [False, False, False, True, True]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([{"name": "pump", "kind": "transfer", "location": "middle", "to": "left", "flow": 1}], "node 'pump'.*loop"),
        (
            [
                {"name": "a", "kind": "transfer", "location": "left", "to": "b", "flow": 1},
                {"name": "b", "kind": "transfer", "location": "right", "to": "a", "flow": 1},
            ],
            "loop: '.' → '.' → '.'",
        ),
        ([{"name": "a", "kind": "withdrawal", "location": "lefft", "flow": 1}], "Did you mean 'left'"),
        ([{"name": "left", "kind": "withdrawal", "flow": 1}], "has this name"),
        ([{"name": "a", "kind": "return", "source": "b", "share": 1}], "no withdrawal has that name"),
        (
            [{"name": "a", "kind": "withdrawal", "flow": 1}]
            + [{"name": name, "kind": "return", "source": "a", "share": 0.6} for name in "bc"],
            "add up to 1.2",
        ),
    ],
)
def test_loops_and_unknown_names_are_refused_with_their_place(nodes, message):
    with pytest.raises(InputError, match=message):
        forked([NodeConfig(**node) for node in nodes])


def test_a_river_that_runs_in_a_loop_is_refused():
    zeros = np.zeros(3, np.int64)
    rivers = Rivers(Links(np.array([-1, 2, 1]), np.ones(3), zeros), Links(zeros, np.ones(3), zeros), np.ones(3))
    with pytest.raises(InputError, match="loop through places"):
        connect(rivers, {"outlet": 0})
