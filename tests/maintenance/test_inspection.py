import itertools
import math

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import confia_lab as cl


@pytest.mark.parametrize("mean", [1e-9, 100, 1e9])
@pytest.mark.parametrize("share", [1e-20, 1e-7, 0.01, 1, 1e6])
def test_uptime_of_an_exponential_life(mean, share):
    with mpmath.workdps(60):  # exp(x) = 1 + x + share, by Lambert's function
        a = 1 + mpmath.mpf(share)
        x = float(-a - mpmath.lambertw(-mpmath.exp(-a), -1).real)
    plan = cl.inspection_for_uptime(cl.Exponential(rate=1 / mean), test_duration=share * mean)
    assert plan.interval == pytest.approx(x * mean, rel=1e-6, abs=0)
    assert plan.availability == pytest.approx(-math.expm1(-x) / (x + share), rel=1e-8)
    assert plan.approximate_interval == pytest.approx(mean * math.sqrt(2 * share), rel=1e-12, abs=0)


@pytest.mark.parametrize("mean", [1e-9, 100, 1e9])
@pytest.mark.parametrize("share", [1e-20, 1e-7, 0.005, 0.5, 0.999999])
def test_cost_of_an_exponential_life(mean, share):
    x = special.gammaincinv(2, share)  # 1 - (1 + x) exp(-x) = share
    plan = cl.inspection_for_cost(cl.Exponential(rate=1 / mean), test_cost=7 * share * mean, downtime_cost=7)
    assert plan.interval == pytest.approx(x * mean, rel=1e-6, abs=0)
    assert plan.cost_rate == pytest.approx(-7 * math.expm1(-x), rel=1e-7, abs=0)


@pytest.mark.parametrize("downtime_cost", [0, 0.5, 1])
def test_no_test_pays(downtime_cost):
    plan = cl.inspection_for_cost(cl.Exponential(rate=0.01), test_cost=100, downtime_cost=downtime_cost)
    assert (plan.interval, plan.cost_rate, plan.saving) == (math.inf, downtime_cost, 0)
    assert "Never test" in repr(plan)


@pytest.mark.parametrize("worth", [0.0005, 0.006, 0.3])
@pytest.mark.parametrize(
    "law",
    [stats.weibull_min(40), stats.weibull_min(3), stats.weibull_min(0.9), stats.uniform(0.8, 0.3)],
    ids=["many dips", "one dip", "young", "corners"],
)
def test_the_optimum_is_the_global_one(law, worth):
    t = np.append(np.geomspace(0.015, 3, 900), 1.1)
    end = law.isf(1e-12)
    tests = np.array([law.sf(np.arange(0, end, step)).sum() for step in t])
    by_cost = cl.inspection_for_cost(law, test_cost=worth, downtime_cost=1)
    costs = worth / t + 1 - law.mean() / (t * tests)
    assert costs.min() * 0.99 < by_cost.cost_rate < costs.min() * (1 + 1e-6)
    assert by_cost.cost_rate_at(t[::50]) == pytest.approx(costs[::50], rel=1e-5)
    ups = law.mean() / ((t + worth) * tests)
    assert (
        ups.max() - 1e-7 < cl.inspection_for_uptime(law, test_duration=worth).availability < ups.max() + 1e-3
    )


@pytest.mark.parametrize(
    "law", [stats.weibull_min(3, scale=10), stats.lognorm(1, scale=6), stats.norm(10, 5)]
)
def test_against_a_simulation(law):
    lives = np.maximum(law.rvs(400_000, random_state=1), 0)
    tests = np.floor(lives / 4) + 1
    cost = (2 * tests + 5 * (4 * tests - lives)).sum() / (4 * tests).sum()
    assert cl.inspection_for_cost(law, test_cost=2, downtime_cost=5).cost_rate_at(4) == pytest.approx(
        cost, rel=0.005
    )
    up = lives.sum() / (4.5 * tests).sum()
    assert cl.inspection_for_uptime(law, test_duration=0.5).availability_at(4) == pytest.approx(up, rel=0.002)


def test_bad_inspections():
    with pytest.raises(cl.InputError, match="infinite mean"):
        cl.inspection_for_uptime(cl.Pareto(shape=1, scale=1), test_duration=1)
    with pytest.raises(cl.InputError, match="test_duration must be above 0"):
        cl.inspection_for_uptime(cl.Exponential(rate=1), test_duration=0)
    with pytest.raises(cl.InputError, match="downtime_cost cannot be negative"):
        cl.inspection_for_cost(cl.Exponential(rate=1), test_cost=1, downtime_cost=-1)


@pytest.mark.parametrize("deduce_last", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_search_order_against_brute_force(seed, deduce_last):
    rng, n = np.random.default_rng(seed), 1 + seed % 6
    costs, weights = rng.integers(0, 9, n), rng.integers(0, 5, n) + np.eye(n)[0]
    chances = weights / weights.sum()

    def mean_cost(order):
        paid = order[:-1] if deduce_last else order
        return sum(chances[culprit] * costs[list(paid[: k + 1])].sum() for k, culprit in enumerate(order))

    search = cl.search_order(
        costs=pd.Series(costs), probabilities=dict(enumerate(chances)), deduce_last=deduce_last
    )
    assert search.mean_cost == pytest.approx(min(map(mean_cost, itertools.permutations(range(n)))))
    assert search.mean_cost_of(range(n)) == pytest.approx(mean_cost(tuple(range(n))))


@pytest.mark.parametrize(
    ("costs", "probabilities", "message"),
    [
        ({"A": 1, "B": 2}, {"A": 0.3, "B": 0.6}, "add up to 0.9"),
        ({"A": -1, "B": 2}, {"A": 0.3, "B": 0.7}, "cost of 'A' cannot be negative"),
        ({"A": 1, "B": 2}, {"A": 30, "B": 70}, "Write 10 % as 0.1"),
        ({"A": 1, "b": 2}, {"A": 0.3, "B": 0.7}, "'b' has no probability"),
        ([1, 2], [0.3, 0.7], "by name"),
        ({}, {}, "by name"),
    ],
)
def test_bad_searches(costs, probabilities, message):
    with pytest.raises(cl.InputError, match=message):
        cl.search_order(costs=costs, probabilities=probabilities)


def test_a_word_is_not_taken_for_true():
    with pytest.raises(cl.InputError, match="True or False"):
        cl.search_order(costs={"A": 1}, probabilities={"A": 1}, deduce_last="no")
