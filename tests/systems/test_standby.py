"""Standby groups and common causes, against closed forms, quadrature and simulation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import confia_lab as cl

PUMP, WORN = cl.Exponential(rate=0.01), cl.Weibull(shape=2.5, scale=100)


def close(expected, rel=1e-7):
    return approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("shape", "count", "unit"), [(1, 3, 1e9), (1, 40, 1e-9), (0.4, 2, 1e-9), (0.4, 2, 1e9), (2.5, 3, 1)]
)
def test_cold_gammas_add_their_shapes_in_both_tails(shape, count, unit):
    one = cl.Exponential(rate=1 / unit) if shape == 1 else cl.Gamma(shape=shape, scale=unit)
    group, exact = cl.standby([one] * count), stats.gamma(shape * count, scale=unit)
    t = np.concatenate([exact.ppf([1e-20, 1e-6, 0.3]), exact.isf([0.1, 1e-30])])
    assert group.unreliability(t) == close(exact.cdf(t))
    assert group.reliability(t) == close(exact.sf(t), 1e-6)
    assert group.hazard(t) == close(exact.pdf(t) / exact.sf(t), 1e-5)
    assert (group.mean(), group.std()) == close((exact.mean(), exact.std()))
    assert group.quantile(0.3) == close(t[2])
    assert list(group.reliability([0, math.inf])) == [1, 0]


def test_two_uniforms_make_a_triangle():
    group, exact = cl.standby(cl.Uniform(low=1, high=3), cl.Uniform(low=2, high=4)), stats.triang(0.5, 3, 4)
    t = np.array([2, 3, 3.01, 4.5, 5, 6, 6.99, 7, 8])
    assert group.reliability(t) == close(exact.sf(t), 1e-6)
    assert group.unreliability(t) == close(exact.cdf(t), 1e-6)


def test_two_normals_make_a_normal():
    group = cl.standby(cl.Normal(mu=100, sigma=3), cl.Normal(mu=50, sigma=4))
    t = np.array([125, 145, 150, 180])
    assert group.unreliability(t) == close(stats.norm(150, 5).cdf(t), 1e-6)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (WORN, cl.Lognormal(mu=4, sigma=1.2)),
        (cl.Weibull(shape=0.5, scale=80), cl.Pareto(shape=1.5, scale=20)),
        (cl.Normal(mu=45, sigma=20), cl.Normal(mu=45, sigma=20)),
        (cl.parallel(cl.Component("A", WORN).copies(2)), PUMP),
        (PUMP, cl.mixture((0.1, cl.Exponential(rate=1)), (0.9, WORN))),
    ],
    ids=["weibull", "pareto", "normal", "system", "mixture"],
)
def test_any_two_laws_agree_with_quadrature(first, second):
    group = cl.standby(first, second, switch=0.9)
    for t in (30, 250):
        rescued = integrate.quad(lambda u, t=t: first.density(u) * second.reliability(t - u), 0, t)[0]
        rescued += first.unreliability(0) * second.reliability(t)  # a negative life is a failure at 0
        assert group.reliability(t) == close(first.reliability(t) + 0.9 * rescued, 1e-6)


@pytest.mark.parametrize(("dormant", "switch"), [(0.002, 1), (0.01, 0.8), (1e-14, 0.5), (3.0, 0)])
def test_a_warm_pair_has_its_formula(dormant, switch):
    t = np.array([1, 100, 5000])
    exact = np.exp(-0.01 * t) * (1 - switch * 0.01 * np.expm1(-dormant * t) / dormant)
    assert cl.standby(PUMP, PUMP, dormant_rate=dormant, switch=switch).reliability(t) == close(exact)


def test_spares_as_hot_as_the_working_unit_are_in_parallel():
    rates, t = np.array([1, 2, 0.5, 7]), np.array([1e-6, 1, 5])
    group = cl.standby([cl.Exponential(rate=rate) for rate in rates], dormant_rate=rates[1:])
    assert group.unreliability(t) == close(np.prod(-np.expm1(-np.outer(t, rates)), axis=1))


@pytest.mark.parametrize(("unit", "dormant"), [(PUMP, [0.004, 0.02]), (WORN, 0)])
def test_simulated_histories_follow_the_computed_law(unit, dormant):
    group = cl.standby(unit, unit.scaled(2) if not dormant else unit, unit, switch=0.8, dormant_rate=dormant)
    assert stats.kstest(group.sample(20_000, seed=1), group.unreliability).pvalue > 0.01


def test_a_group_is_a_block_and_can_be_maintained():
    half = cl.Gamma(shape=1.5, scale=100)
    group = cl.Component("pumps", cl.standby(half, half))
    costs = {"preventive_cost": 1, "failure_cost": 9}
    expected = cl.age_replacement(cl.Gamma(shape=3, scale=100), **costs).interval
    assert cl.age_replacement(group, **costs).interval == close(expected, 1e-4)


@pytest.mark.parametrize(
    "value", [math.exp(-0.5), cl.Exponential(rate=0.005), cl.Weibull(shape=1, scale=200)]
)
@pytest.mark.parametrize("beta", [0, 0.1, 1])
def test_the_beta_factor_keeps_each_unit_and_ties_the_group(value, beta):
    units = cl.common_cause(cl.Component("pump", value).copies(3), beta=beta)
    own, shared = math.exp(-0.5 * (1 - beta)), math.exp(-0.5 * beta)
    assert units[1].reliability(100) == close(math.exp(-0.5))
    assert cl.k_of_n(2, units).reliability(100) == close(shared * (3 * own**2 - 2 * own**3))


def test_a_common_cause_of_ageing_parts_has_the_mean_of_the_formula():
    # R = 2 exp(-H) - exp(-(2 - beta) H), and each term is a Weibull law.
    pair = cl.parallel(cl.common_cause(cl.Component("A", WORN).copies(2), beta=0.2))
    assert pair.mean() == close(100 * math.gamma(1.4) * (2 - 1.8**-0.4))


def test_a_common_cause_of_repaired_parts_takes_its_share_of_the_rate():
    lines = cl.Component("line", failure_rate=2, repair_time=1e-9).copies(2)
    assert cl.parallel(cl.common_cause(lines, beta=0.1)).frequency_duration().failure_rate == close(0.2, 1e-6)


A, B = cl.Component("A", PUMP), cl.Component("B", PUMP)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.standby(), "nothing"),
        (lambda: cl.standby(A, cl.series(A, B)), "two units"),
        (lambda: cl.standby(0.9, 0.9), "needs a life"),
        (lambda: cl.standby(cl.Component("A", 0.9), PUMP), "not a life"),
        (lambda: cl.standby(PUMP, PUMP, switch=1.2), "switch"),
        (lambda: cl.standby(PUMP, PUMP, dormant_rate=-1), "dormant_rate"),
        (lambda: cl.standby(PUMP, PUMP, dormant_rate=[1, 2]), "2 values for 1"),
        (lambda: cl.standby(WORN, WORN, dormant_rate=0.1), "exponential"),
        (lambda: cl.standby([WORN] * 13), "12"),
        (lambda: cl.standby([PUMP] * 500), "128"),
        (lambda: cl.standby([PUMP] * 30, dormant_rate=np.arange(1, 30)), "limit"),
        (lambda: cl.series(A, cl.Component("pair", cl.standby(A, B))), "separate unit"),
        (lambda: cl.common_cause(A, B, beta=10), "beta"),
        (lambda: cl.common_cause(A, cl.Component("C", WORN), beta=0.1), "equal components"),
        (lambda: cl.common_cause(cl.series(A, B), beta=0.1), "is a system"),
        (lambda: cl.common_cause(A, B, beta=0.1, name="A"), "Rename"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()


def test_groups_with_the_same_ends_have_causes_of_their_own():
    a, b, c, d = (cl.Component(name, 0.9) for name in "abcd")
    first, second = cl.common_cause(a, b, d, beta=1), cl.common_cause(a, c, d, beta=1)
    assert cl.parallel(first[1], second[1]).unreliability() == pytest.approx(0.1 * 0.1)
