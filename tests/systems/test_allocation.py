"""Allocation, cannibalisation and cross-training, against trying every case."""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx

import confia_lab as cl


def bridge(a, b, c, d, e):
    links = [("in", "x", a), ("in", "y", b), ("x", "out", c), ("y", "out", d), ("x", "y", e)]
    return cl.network(links, source="in", sink="out")


LAYOUTS = [
    bridge,
    lambda a, b, c, d, e: cl.series(a, cl.parallel(b, cl.series(c, d)), e),
    lambda a, b, c, d, e: cl.series(a, cl.k_of_n(2, b, c, cl.parallel(d, e))),
    lambda a, b, c, d, e: cl.series(cl.parallel(cl.series(a, b), cl.series(a, c), d), e),
    lambda a, b, c, d, e: cl.series(a, cl.parallel(a, b), cl.parallel(c, d, e)),  # B never matters
    lambda a, b, c, d, e: cl.series(bridge(a, b, c, d, e), cl.parallel(a, e)),
    lambda a, b, c, d, e: cl.series(e, bridge(a, b, c, d, cl.Component("X", 0.5)).given(failed=["X"])),
]


@pytest.mark.parametrize("least", [0, 1])
@pytest.mark.parametrize("case", range(len(LAYOUTS)))
def test_allocation_agrees_with_trying_every_design(case, least):
    rng = np.random.default_rng([case, least])
    p, price = rng.uniform(0.4, 0.95, 5), rng.integers(1, 9, 5) / 10
    system = LAYOUTS[case](*map(cl.Component, "ABCDE", p))
    designs = np.array(list(itertools.product(range(least, 4), repeat=5)))
    states = np.array(list(itertools.product([0, 1], repeat=5)))
    up = (1 - (1 - p) ** designs)[:, None]
    reliability = np.where(states, up, 1 - up).prod(axis=2) @ system.works(
        dict(zip("ABCDE", states.T, strict=True))
    )
    cost = (designs @ price).round(9)
    problem = {"costs": dict(zip("ABCDE", price, strict=True)), "least": least, "most": 3}
    for budget in np.quantile(cost, [0.1, 0.6, 1], method="nearest"):
        best = cl.allocate_redundancy(system, budget=budget, **problem)
        assert best.reliability == approx(reliability[cost <= budget].max(), rel=1e-12)
        assert best.system.reliability() == approx(best.reliability)
        assert best.cost == approx(price @ [best.copies[name] for name in "ABCDE"])
    for row in best.frontier.itertuples():
        assert row.reliability == approx(reliability[cost <= row.cost + 1e-9].max(), rel=1e-12)
    for target in np.quantile(reliability, [0.7, 0.95], method="nearest"):
        cheapest = cost[reliability >= target - 1e-14].min()
        assert cl.allocate_redundancy(system, target=target - 1e-14, **problem).cost == approx(cheapest)


def test_a_long_series_of_equal_parts_is_filled_evenly():
    line = cl.series(cl.Component("stage", 0.8).copies(40))
    best = cl.allocate_redundancy(line, costs=dict.fromkeys(line.components, 1), budget=200)
    assert set(best.copies.values()) == {5} and best.reliability == approx((1 - 0.2**5) ** 40)


def test_a_target_met_exactly_and_a_tiny_risk():
    pump = cl.Component("pump", 0.8)
    assert cl.allocate_redundancy(pump, costs={"pump": 1}, target=0.96).cost == 2
    assert cl.allocate_redundancy(pump, costs={pump: 1}, budget=50).unreliability == approx(
        0.2**50, rel=1e-12, abs=0
    )


def test_lives_unpriced_parts_and_names_that_would_clash():
    line = cl.series(cl.Component("pump", cl.Exponential(rate=0.1)), cl.Component("pump 1", 0.9))
    best = cl.allocate_redundancy(line, costs={"pump": 3}, budget=10, t=5)
    assert best.system.reliability(5) == approx(0.9 * (1 - (1 - math.exp(-0.5)) ** 3))


@pytest.mark.parametrize("goal", [{"budget": 3.5}, {"target": 0.99}])
def test_the_plot_shows_the_frontier(goal):
    best = cl.allocate_redundancy(cl.Component("pump", 0.8), costs={"pump": 1}, **goal)
    figure = cl.plot(best)
    assert figure.png() and figure.axes[0].lines[0].get_ydata() == approx([0.2, 0.04, 0.008])
    assert cl.plot(best, "reliability").axes[0].lines[1].get_ydata() == approx([0.992])


def test_cannibalisation_ranks_every_arrangement():
    system = LAYOUTS[1](*map(cl.Component, "ABCDE", [0.9, 0.8, 0.9, 0.8, 0.9]))
    table = cl.cannibalise(system, failed=["A", "B"], interchangeable=[["A", "C", "E"], ["B", "D"]])
    assert len(table) == 6 and list(table.reliability) == approx([0.9 * 0.8 * 0.9, 0, 0, 0, 0, 0])
    assert list(table.loc[0, ["empty", "moves"]]) == ["C, D", "C to A, D to B"] and table.moves[1] == "none"


@pytest.mark.parametrize("seed", range(15))
def test_a_team_works_exactly_when_some_assignment_fills_the_posts(seed):
    rng, people = random.Random(seed), cl.Component("worker", 0.9).copies(6)
    posts = {
        post: {people[post], people[post + 1], *rng.sample(people, rng.randint(0, 2))} for post in (0, 2, 4)
    }
    seats = [0, 2, 4] + [4] * (seed % 2)
    team = cl.cross_trained(posts, needs={4: seats.count(4)})
    for state in itertools.product([0, 1], repeat=6):
        choices = itertools.permutations(itertools.compress(people, state), len(seats))
        filled = any(all(one in posts[seat] for one, seat in zip(c, seats, strict=True)) for c in choices)
        assert team.works({one.name: up for one, up in zip(people, state, strict=True)}) == filled


A, B, C = cl.Component("A", 0.9), cl.Component("B", 0.8), cl.Component("C", 0.9)
LINE, COSTS = cl.series(A, B, C), {"A": 1, "B": 2}
MANY = cl.k_of_n(20, A.copies(40))
NAMES = list(MANY.components)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS), "either"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, budget=9, target=0.9), "either"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, budget=2), "least design costs 3"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, target=0.95), "out of reach"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, target=95), "target"),
        (lambda: cl.allocate_redundancy(LINE, costs={"Z": 1}, budget=9), "Z"),
        (lambda: cl.allocate_redundancy(LINE, costs={"A": 0}, budget=9), "cost of"),
        (lambda: cl.allocate_redundancy(LINE, costs=[1, 2], budget=9), "by name"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, budget=9, least=3, most=2), "above most"),
        (lambda: cl.allocate_redundancy(LINE, costs=COSTS, budget=9, most={"C": 2}), "no price"),
        (lambda: cl.allocate_redundancy(MANY, costs=dict.fromkeys(NAMES, 1), budget=400), "limit"),
        (lambda: cl.cannibalise(LINE, failed=["A"], interchangeable=[["A", "B"]]), "differ"),
        (lambda: cl.cannibalise(LINE, failed=["A"], interchangeable=["A", "C"]), "groups"),
        (lambda: cl.cannibalise(LINE, failed=["A"], interchangeable=[["A", "C"], ["A"]]), "twice"),
        (lambda: cl.cannibalise(MANY, failed=NAMES[:20], interchangeable=[NAMES]), "limit"),
        (lambda: cl.cross_trained({"lathe": [A], "press": [A]}), "never works"),
        (lambda: cl.cross_trained({"lathe": [A]}, needs={"saw": 1}), "no post"),
        (lambda: cl.cross_trained({"lathe": [LINE]}), "is a system"),
        (lambda: cl.cross_trained([A, B]), "dict"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()
