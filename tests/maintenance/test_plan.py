import math
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

import confia_lab as cl

ELEVATOR = cl.datasets.load("elevator")
COSTS = {"preventive_cost": 400, "failure_cost": 2000}
POLICIES = [
    partial(cl.age_replacement, **COSTS),
    partial(cl.periodic_replacement, **COSTS),
    partial(cl.block_replacement, **COSTS),
    partial(cl.age_replacement_for_uptime, preventive_duration=0.1, failure_duration=1),
    partial(cl.inspection_for_cost, test_cost=1, downtime_cost=5),
    partial(cl.inspection_for_uptime, test_duration=0.2),
]
each_policy = pytest.mark.parametrize("policy", POLICIES, ids=lambda policy: policy.func.__name__)


@each_policy
def test_every_plan_shows_draws_and_knows_its_range(policy):
    plan = policy(cl.fit(cl.Weibull, ELEVATOR))
    assert "interval (days)" in repr(plan)
    curve = cl.plot(plan).axes[0].lines[0]
    at = plan.cost_rate_at if plan.objective == "cost" else lambda t: 1 - plan.availability_at(t)
    assert curve.get_ydata() == pytest.approx(
        at(curve.get_xdata()) if plan.objective == "cost" else 1 - at(curve.get_xdata())
    )
    low, high = plan.near_optimal(within=0.02)
    assert low < plan.interval < high
    assert at([low, high]) == pytest.approx(1.02 * at(plan.interval))
    assert not np.isnan(at([0, 1e-300, 1e300, math.inf])).any()
    low, high = plan.confidence_interval()
    assert low < plan.interval < high


def test_the_near_optimal_range_in_closed_form():
    plan = cl.periodic_replacement(cl.Weibull(shape=2, scale=1), preventive_cost=1, failure_cost=1)
    assert plan.near_optimal(within=0.25) == pytest.approx((0.5, 2))  # t + 1 / t = 2.5
    idle = cl.age_replacement(cl.Exponential(rate=1), preventive_cost=1, failure_cost=2)
    assert idle.near_optimal() == pytest.approx((math.log(11), math.inf))  # R / F = 0.1
    with pytest.raises(cl.InputError, match="Write 5 % as 0.05"):
        plan.near_optimal(within=5)


def test_uptime_against_a_simulation():
    lives = 500 * np.random.default_rng(1).weibull(2.5, 400_000)
    up, down = np.minimum(lives, 300).sum(), np.where(lives < 300, 40, 4).sum()
    plan = cl.age_replacement_for_uptime(
        cl.Weibull(shape=2.5, scale=500), preventive_duration=4, failure_duration=40
    )
    assert 1 - plan.availability_at(300) == pytest.approx(down / (up + down), rel=0.01)
    assert plan.run_to_failure_availability == pytest.approx(lives.mean() / (lives.mean() + 40), rel=1e-3)
    assert plan.availability == pytest.approx(plan.availability_at(np.arange(1, 999, 0.1)).max())
    assert not hasattr(plan, "cost_rate")
    with pytest.raises(cl.InputError, match="Use availability"):
        plan.cost_rate_at(3)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("survivors", [0, 300])
def test_the_confidence_interval_against_a_profile_in_closed_form(unit, survivors):
    times = ELEVATOR.failures

    def profile(interval):  # the periodic optimum is scale × (5 (shape - 1))^(-1 / shape)
        def loss(shape):
            law = stats.weibull_min(shape, scale=interval * (5 * (shape - 1)) ** (1 / shape))
            return -law.logpdf(times).sum() - survivors * law.logsf(31)

        return -optimize.minimize_scalar(loss, bounds=(1.0001, 9), options={"xatol": 1e-9}).fun

    fit = cl.fit(cl.Weibull, cl.LifeData(failures=times * unit, right=[31 * unit] * survivors))
    low, high = POLICIES[1](fit).confidence_interval(level=0.8)
    floor = fit.log_likelihood + 16 * math.log(unit) - stats.chi2.ppf(0.8, 1) / 2
    assert [profile(low / unit), profile(high / unit)] == pytest.approx([floor, floor], abs=1e-3)


def test_the_confidence_interval_of_a_normal_fit_against_a_grid():
    fit = cl.fit(cl.Normal, ELEVATOR.failures + 20)
    laws = [cl.Normal(mu=m, sigma=s) for m in np.linspace(33, 42, 25) for s in np.linspace(5, 12, 25)]
    allowed = [law for law in laws if cl.log_likelihood(law, fit.data) > fit.log_likelihood - 1.92]
    optima = [POLICIES[1](law).interval for law in allowed]
    low, high = POLICIES[1](fit).confidence_interval()
    assert 0.98 * min(optima) < low <= min(optima) and max(optima) <= high < 1.02 * max(optima)


def test_data_that_cannot_prove_wear_cannot_rule_out_doing_nothing():
    fit = cl.fit(cl.Weibull, [3, 9, 14, 30])
    assert fit.interval("shape")[0] < 1 < fit.life.shape
    low, high = POLICIES[0](fit).confidence_interval()
    assert low < high == math.inf


def test_with_one_free_parameter_the_optimum_follows_it():
    fit = cl.fit(cl.Weibull, ELEVATOR, fixed={"shape": 2})
    expected = np.array(fit.interval("scale")) / math.sqrt(5)
    assert POLICIES[1](fit).confidence_interval() == pytest.approx(expected)


def test_a_confidence_interval_needs_a_likelihood():
    with pytest.raises(cl.InputError, match="not fit.life"):
        POLICIES[0](cl.Weibull(shape=2, scale=1)).confidence_interval()
    with pytest.raises(cl.InputError, match='method="mle"'):
        POLICIES[0](cl.fit(cl.Weibull, ELEVATOR, method="rank")).confidence_interval()


@each_policy
def test_a_system_has_the_plan_of_its_closed_form(policy):
    pair = cl.parallel(*(cl.Component(name, cl.Weibull(shape=2, scale=20)) for name in "AB"))
    ours, expected = policy(pair), policy(stats.exponweib(2, 2, scale=20))  # F², as one scipy law
    assert (ours.interval, ours.saving) == pytest.approx((expected.interval, expected.saving), rel=1e-5)
