import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import confia_lab as cl


def periodic(life, failure_cost, preventive_cost=1):
    return cl.periodic_replacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)


def block(life, failure_cost, preventive_cost=1):
    return cl.block_replacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)


@pytest.mark.parametrize("shape", [1.001, 2, 30])
@pytest.mark.parametrize("ratio", [1e-60, 1e-6, 1, 7, 1e30])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_minimal_repair_of_a_weibull_life_has_a_closed_form(shape, ratio, scale):
    plan = periodic(cl.Weibull(shape=shape, scale=scale), ratio * scale, scale)
    assert plan.interval == pytest.approx(scale * (ratio * (shape - 1)) ** (-1 / shape), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("life", "limit"),
    [
        (cl.Exponential(rate=3), 15),
        (cl.Weibull(shape=1, scale=2), 2.5),
        (cl.Weibull(shape=0.99, scale=1), 0),
        (cl.Pareto(shape=3, scale=1), 0),
        (cl.Weibull(shape=3, scale=30).renewed_every(10), 5 / 27 / 10),
        (cl.Lognormal(mu=0, sigma=0.3), 0),
        (cl.mixture((0.5, cl.Exponential(rate=1)), (0.5, cl.Exponential(rate=9))), 5),
    ],
)
def test_repairing_for_ever_is_best_only_in_the_limit(life, limit):
    plan = periodic(life, 5)
    assert (plan.interval, plan.cost_rate) == (math.inf, pytest.approx(limit))


def test_a_dip_that_loses_to_the_far_tail_is_still_reported():
    t = np.linspace(0.3, 2, 200_001)
    costs = (1 - 5 * stats.lognorm(0.3).logsf(t)) / t
    note = f"dip of {costs.min():.4g} at {t[costs.argmin()]:.4g}"
    assert note in repr(periodic(cl.Lognormal(mu=0, sigma=0.3), 5))


def test_minimal_repair_can_lose_to_replacing_at_failure():
    plan = periodic(cl.Weibull(shape=2, scale=1), 1)
    assert plan.saving == pytest.approx(1 - math.sqrt(math.pi))
    assert "costs more than replacing at failure" in repr(plan)


def test_minimal_repair_of_other_lives():
    x = optimize.brentq(lambda x: math.log1p(x) - x / (1 + x) - 8, 1, 1e6)  # long after the last survivor
    assert periodic(cl.Gamma(shape=2, scale=1), 1, 8).interval == pytest.approx(x, rel=1e-6)
    assert periodic(cl.from_hazard(lambda t: 1 + 2 * t), 4).interval == pytest.approx(0.5)
    assert periodic(cl.Uniform(low=5, high=10), 50).interval == pytest.approx(5)
    assert periodic(cl.Uniform(low=5, high=10), 1e-30).cost_rate == pytest.approx(0.1)
    assert periodic(cl.Uniform(low=5, high=10), 0).cost_rate == 0


def test_minimal_repair_against_a_simulation():
    rng = np.random.default_rng(1)  # thinning: shocks at the top hazard, each a failure with chance h / top
    ages = rng.uniform(0, 12, rng.poisson(0.24 * 12 * 200_000))
    failures = np.sum(rng.uniform(0, 0.24, len(ages)) < 0.02 * ages) / 200_000
    simulated = (1 + 3 * failures) / 12
    assert periodic(cl.Weibull(shape=2, scale=10), 3).cost_rate_at(12) == pytest.approx(simulated, rel=0.006)


def test_block_replacement_against_a_simulation():
    ends = 10 * np.random.default_rng(1).weibull(2, (200_000, 10)).cumsum(axis=1)
    simulated = (1 + 3 * (ends < 12).sum(axis=1).mean()) / 12
    assert block(cl.Weibull(shape=2, scale=10), 3).cost_rate_at(12) == pytest.approx(simulated, rel=0.005)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("ratio", [4.1, 5, 50, 1e6])
def test_block_replacement_of_an_erlang_life(unit, ratio):
    x = special.gammaincinv(2, 4 / ratio) / 2  # t m - M = (1 - (1 + 2t) exp(-2t)) / 4
    plan = block(cl.Gamma(shape=2, scale=unit), ratio / unit, 1 / unit)
    assert plan.interval == pytest.approx(x * unit, rel=1e-4, abs=0)


def test_block_replacement_at_an_extreme_ratio():
    assert block(cl.Weibull(shape=2, scale=1), 1e40).interval == pytest.approx(1e-20, rel=1e-6, abs=0)


@pytest.mark.parametrize("ratio", [1.2, 1.5, 2, 3.9, 9])
@pytest.mark.parametrize("shape", [0.5, 2, 30])
def test_the_block_optimum_is_the_global_one(shape, ratio):
    t = shape * np.linspace(0.01, 8, 1600)
    costs = (1 + ratio * special.gammainc(shape * np.arange(1, 60)[:, None], t).sum(axis=0)) / t
    plan = block(cl.Gamma(shape=shape, scale=1), ratio)
    assert plan.cost_rate == pytest.approx(min(costs.min(), ratio / shape), rel=1e-4)
    assert (plan.interval == math.inf) == (costs.min() > ratio / shape)


@pytest.mark.parametrize("failure_cost", [0, 0.5, 1])
def test_a_failure_no_dearer_than_prevention_is_a_plan(failure_cost):
    assert "Run to failure" in repr(block(cl.Weibull(shape=5, scale=1), failure_cost))


@pytest.mark.parametrize("policy", [periodic, block])
def test_bad_input(policy):
    with pytest.raises(cl.InputError, match="failure_cost cannot be negative"):
        policy(cl.Exponential(rate=1), -1)
    with pytest.raises(cl.InputError, match="is not a life"):
        policy(500, 2)
