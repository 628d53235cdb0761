"""Lives made from other lives, against closed forms and against brute force."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import confia_lab as cl

scales = st.floats(-9, 9).map(lambda x: 10.0**x)
shapes = st.floats(0.4, 8)
laws = st.one_of(
    st.builds(cl.Exponential, rate=scales),
    st.builds(cl.Weibull, shape=shapes, scale=scales),
    st.builds(cl.Gamma, shape=shapes, scale=scales),
    st.builds(cl.Pareto, shape=shapes, scale=scales),
    st.builds(cl.Lognormal, mu=st.floats(-20, 20), sigma=st.floats(0.1, 2)),
    st.builds(lambda s, z: cl.Normal(mu=z * s, sigma=s), scales, st.floats(3, 30)),
    st.builds(lambda s, z: cl.Uniform(low=z * s, high=s), scales, st.floats(0, 0.9)),
)
lives = st.one_of(
    laws,
    laws.map(lambda life: life.aged(life.quantile(0.6))),
    laws.map(lambda life: life.scaled(12)),
    laws.map(lambda life: life.renewed_every(life.quantile(0.3719))),
    laws.map(lambda life: cl.mixture((0.2, life), (0.8, life.scaled(1.07)))),
    st.builds(lambda b, s: cl.from_hazard(lambda t: b / s * (t / s) ** (b - 1) + 0.1 / s), shapes, scales),
)


@given(lives, st.floats(0.01, 0.99))
def test_the_curves_agree_and_a_quantile_inverts_f(life, p):
    t = life.quantile(p)
    assert life.unreliability(t) == pytest.approx(p, rel=1e-8)
    assert life.reliability(t) + life.unreliability(t) == pytest.approx(1)
    assert life.cumulative_hazard(t) == pytest.approx(-math.log1p(-p), rel=1e-8)
    assert life.density(t) == pytest.approx(life.hazard(t) * (1 - p), rel=1e-8, abs=0)
    dt = 1e-7 * t
    assert np.diff(life.unreliability([t - dt, t + dt]))[0] == pytest.approx(
        life.density(t) * 2 * dt, rel=1e-3
    )
    assert np.diff(life.restricted_mean([t - dt, t + dt]))[0] / (2 * dt) == pytest.approx(1 - p, rel=1e-3)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("shape", [0.3, 1, 3.5, 40])
def test_a_hazard_gives_back_its_law(shape, unit):
    life = cl.from_hazard(lambda t: shape / unit * (t / unit) ** (shape - 1))
    peer = stats.weibull_min(shape, scale=unit)
    assert (life.mean(), life.std()) == pytest.approx((peer.mean(), peer.std()), rel=1e-8, abs=0)
    assert life.quantile([0.01, 0.9]) == pytest.approx(peer.ppf([0.01, 0.9]), rel=1e-9, abs=0)
    assert life.cumulative_hazard(1e6 * unit) == pytest.approx(1e6**shape)


def test_a_hazard_may_jump_spike_or_take_one_number_at_a_time():
    stepped = cl.from_hazard(lambda t: 0.1 if t < 3.3 else 0.5)
    assert stepped.cumulative_hazard([2, 5]) == pytest.approx([0.2, 0.33 + 0.85], rel=1e-9)
    assert cl.from_hazard(lambda t: math.exp(t)).cumulative_hazard(2) == pytest.approx(math.e**2 - 1)
    spiked = cl.from_hazard(lambda t: 0.001 + 50.0 * ((t > 1000) & (t < 1000.01)), breaks=[1000, 1000.01])
    assert spiked.cumulative_hazard(2000) == pytest.approx(2.5)
    assert cl.from_hazard(lambda t: 2).mean() == pytest.approx(0.5)


def test_a_life_that_may_never_end():
    life = cl.from_hazard(lambda t: np.exp(-t))
    assert life.reliability(math.inf) == pytest.approx(math.exp(-1))
    assert (life.mean(), life.quantile(0.9)) == (math.inf, math.inf)
    kept_young = cl.Uniform(low=5, high=10).renewed_every(2)
    assert (kept_young.reliability(1e9), kept_young.mean(), kept_young.quantile(0.1)) == (
        1,
        math.inf,
        math.inf,
    )
    assert kept_young.hazard(7) == 0


@pytest.mark.parametrize("shape", [0.5, 1, 1.01, 2, 2.05, 6])
def test_general_moments_follow_heavy_tails(shape):
    peer = stats.lomax(shape, scale=5)  # what a Pareto life becomes at age 5
    life = cl.Pareto(shape=shape, scale=1).aged(5)
    assert life.mean() == pytest.approx(peer.mean() if shape > 1 else math.inf)
    assert life.std() == pytest.approx(peer.std() if shape > 2 else math.inf)


def test_the_exponential_neither_ages_nor_gains_from_renewal():
    life = cl.Exponential(rate=0.2)
    for same in (life.aged(30), life.aged(1e7), life.renewed_every(0.7)):
        assert (same.mean(), same.std(), same.quantile(0.5)) == pytest.approx((5, 5, 5 * math.log(2)))


@pytest.mark.parametrize("peer", [stats.weibull_min(2.5, scale=10), stats.norm(10, 5), stats.uniform(0, 5)])
def test_renewal_against_a_simulation(peer):
    draws = np.maximum(peer.rvs((40_000, 150), random_state=1), 0)
    first = np.argmax(draws < 6, axis=1)
    ends = 6 * first + draws[np.arange(len(draws)), first]
    life = cl.as_life(peer).renewed_every(6)
    assert (life.mean(), life.std()) == pytest.approx((ends.mean(), ends.std()), rel=0.02)
    assert life.reliability(15) == pytest.approx(np.mean(ends > 15), abs=0.01)
    assert life.restricted_mean(15) == pytest.approx(np.minimum(ends, 15).mean(), rel=0.01)


def test_a_mixture():
    weak, sound = stats.expon(scale=1), stats.norm(50, 5)
    life = cl.mixture((0.1, weak), (0.9, sound), (0, weak))
    assert life.hazard(2) == pytest.approx(0.1 * weak.pdf(2) / (0.1 * weak.sf(2) + 0.9))
    assert life.mean() == pytest.approx(45.1)
    assert life.std() == pytest.approx(math.sqrt(0.1 * 2 + 0.9 * 2525 - 45.1**2))
    assert life.hazard(1e4) == pytest.approx(1)  # only the ageless kind is left
    assert stats.kstest(life.sample(4000, seed=1), life.unreliability).pvalue > 0.001
    area = integrate.quad(lambda t: 0.1 * weak.sf(t) + 0.9 * sound.sf(t), 3, 100)[0]
    assert life.aged(3).mean() == pytest.approx(area / (0.1 * weak.sf(3) + 0.9))


def test_a_normal_life_is_integrated_from_zero():
    life = cl.Normal(mu=1, sigma=1)
    assert life.mean() == 1
    assert life.restricted_mean(math.inf) == pytest.approx(stats.norm.cdf(1) + stats.norm.pdf(1))


@pytest.mark.parametrize(("merge", "total"), [(np.max, 1.25), (np.min, 0.75), (np.sum, 2), (np.mean, 1)])
def test_a_hazard_that_merges_a_list_is_not_taken_for_a_constant(merge, total):
    # The lines 2t and 1 cross at t = 1/2. Up to 1 the lower has the area 3/4, and the upper 5/4.
    life = cl.from_hazard(lambda t: merge([2 * t, 1 + 0 * t]))
    assert life.cumulative_hazard(1) == pytest.approx(total)
