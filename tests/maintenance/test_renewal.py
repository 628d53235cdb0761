import math

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import confia_lab as cl


@pytest.mark.parametrize("shape", [0.2, 0.5, 1, 2, 7.5, 400])
def test_a_gamma_life_against_the_sum_of_its_convolutions(shape):
    t = shape * np.array([1e-12, 1e-3, 0.3, 0.9, 1, 1.7, 2.05, 10.4, 60])
    exact = special.gammainc(shape * np.arange(1, 2000)[:, None], t).sum(axis=0)
    assert cl.renewal_function(cl.Gamma(shape=shape, scale=1), t) == pytest.approx(exact, rel=3e-6, abs=0)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_uniform_life_in_any_unit(unit):
    t = np.linspace(0, 2, 41)
    exact = np.expm1(t) - np.maximum(t - 1, 0) * np.exp(t - 1)
    assert cl.renewal_function(cl.Uniform(low=0, high=unit), t * unit) == pytest.approx(exact, rel=3e-6)


@pytest.mark.parametrize("shape", [0.6, 3])
@pytest.mark.parametrize("t", [500, 1e5, 1e200])
def test_long_times_follow_the_asymptote(shape, t):
    life = cl.Weibull(shape=shape, scale=1)
    line = t / life.mean() + ((life.std() / life.mean()) ** 2 - 1) / 2
    assert cl.renewal_function(life, t) == pytest.approx(line, rel=1e-5)


def test_a_mixture_of_far_apart_scales():
    p, a, b, t = 0.3, 1e5, 1.0, np.array([1e-6, 1e-4, 0.1, 5])
    mean, decay = p / a + (1 - p) / b, (1 - p) * a + p * b
    exact = t / mean - (p * a + (1 - p) * b - 1 / mean) / decay * np.expm1(-decay * t)
    life = cl.mixture((p, cl.Exponential(rate=a)), (1 - p, cl.Exponential(rate=b)))
    assert cl.renewal_function(life, t) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("law", [stats.norm(1.7, 1), stats.lognorm(2), stats.pareto(0.8)])
def test_against_a_simulation(law):
    lives = np.maximum(law.rvs((100_000, 30), random_state=1), 0)
    counts = (lives.cumsum(axis=1) <= 4).sum(axis=1)
    assert abs(cl.renewal_function(law, 4) - counts.mean()) < 4 * stats.sem(counts)


def test_the_ends_and_the_forms():
    life = cl.Exponential(rate=2)
    assert list(cl.renewal_function(life, [0, math.inf])) == [0, math.inf]
    assert cl.renewal_function(life, pd.Series({"year": 1.0}))["year"] == pytest.approx(2)
    mortal_while_young = cl.from_hazard(lambda t: np.exp(-t))  # a geometric number of failures in all
    assert cl.renewal_function(mortal_while_young, [200, math.inf]) == pytest.approx(math.e - 1, rel=1e-5)
    with pytest.raises(cl.InputError, match="t is -1"):
        cl.renewal_function(life, -1)
