import math

import numpy as np
import pytest
from scipy import integrate

import confia_lab as cl


def plan_for(life, failure_cost, preventive_cost=1):
    return cl.age_replacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)


def test_nothing_to_gain():
    plan = plan_for(cl.Weibull(shape=0.8, scale=400), 7)
    assert (plan.interval, plan.saving) == (math.inf, 0)
    assert plan.cost_rate == plan.cost_rate_at(math.inf) == pytest.approx(0.015445677, rel=1e-7)
    assert "Run to failure" in repr(plan)


@pytest.mark.parametrize(
    ("life", "failure_cost"),
    [
        (cl.Exponential(rate=3), 1e30),
        (cl.Gamma(shape=2, scale=1), 1.5),  # the hazard rises, but never far enough
        (cl.Lognormal(mu=0, sigma=1.5), 5),
        (cl.Pareto(shape=0.9, scale=1), 50),
        (cl.Weibull(shape=3, scale=1), 1),
        (cl.Weibull(shape=3, scale=1), 0.5),
    ],
)
def test_running_to_failure_is_a_plan(life, failure_cost):
    plan = plan_for(life, failure_cost)
    assert (plan.interval, plan.cost_rate) == (math.inf, pytest.approx(failure_cost / life.mean()))


@pytest.mark.parametrize("scale", [4e-9, 0.4, 400, 4e6])
@pytest.mark.parametrize("money", [1e-9, 1, 1e9])
def test_the_units_of_time_and_money(scale, money):
    plan = plan_for(cl.Weibull(shape=2.93, scale=scale), 7 * money, money)
    assert plan.interval / scale == pytest.approx(0.43509881, rel=1e-7)


def test_closed_forms_at_the_extremes():
    assert plan_for(cl.Weibull(shape=2, scale=1), 1e60).interval == pytest.approx(1e-30, rel=1e-9, abs=0)
    barely = plan_for(cl.Weibull(shape=2, scale=1), 1.001)  # h(t) mean = k / (k - 1), far past any survivor
    assert barely.interval == pytest.approx(1001 / math.sqrt(math.pi))
    assert "as good in practice" in repr(barely)
    assert plan_for(cl.Uniform(low=0, high=1), 5).interval == pytest.approx(0.5)
    assert plan_for(cl.Uniform(low=5, high=10), 50).interval == pytest.approx(5)


@pytest.mark.parametrize("failure_cost", [2, 5, 12, 40, 200])
@pytest.mark.parametrize(
    "life",
    [
        cl.mixture((0.15, cl.Weibull(shape=12, scale=2)), (0.85, cl.Weibull(shape=6, scale=12))),
        cl.Lognormal(mu=1.5, sigma=0.7),
        cl.from_hazard(lambda t: 0.05 + (t / 8) ** 4),
    ],
    ids=["two dips", "a dip that may not pay", "from a hazard"],
)
def test_the_optimum_is_the_global_one(life, failure_cost):
    t = np.linspace(0, 200, 100_001)
    r = life.reliability(t)
    costs = (r + failure_cost * (1 - r))[1:] / integrate.cumulative_trapezoid(r, t)
    assert plan_for(life, failure_cost).cost_rate == pytest.approx(costs.min(), rel=1e-5)


def test_the_formula_against_a_simulation():
    lives = 19.78 * np.random.default_rng(1).weibull(2.427, 400_000)
    simulated = np.where(lives < 14, 1050, 400).sum() / np.minimum(lives, 14).sum()
    plan = plan_for(cl.Weibull(shape=2.427, scale=19.78), 1050, 400)
    assert plan.cost_rate_at(14) == pytest.approx(simulated, rel=0.004)


def test_a_normal_life_that_is_often_negative_warns():
    with pytest.warns(cl.ModelWarning, match="0.159"):
        plan_for(cl.Normal(mu=1, sigma=1), 5)


def test_bad_input():
    life = cl.Weibull(shape=2, scale=1)
    with pytest.raises(cl.InputError, match="failure_cost cannot be negative, but it is -7"):
        plan_for(life, -7)
    with pytest.raises(cl.InputError, match="preventive_cost must be above 0"):
        plan_for(life, 7, 0)
    with pytest.raises(cl.InputError, match="cl.fit"):
        plan_for(cl.datasets.load("elevator"), 7)
    with pytest.raises(cl.InputError, match="interval is -1"):
        plan_for(life, 7).cost_rate_at(-1)


def test_a_table_given_for_a_life_is_named_and_not_printed():
    with pytest.raises(cl.InputError, match=r"^<KaplanMeier> is not a life"):
        cl.age_replacement(cl.kaplan_meier([1, 2, 3]), preventive_cost=1, failure_cost=3)
