"""Likelihood-ratio intervals against closed forms and against a plain grid of parameters."""

import math

import numpy as np
import pytest
from scipy import stats

import confia_lab as cl

DATA = cl.LifeData([3, 8, 11, 12, 17], right=[6, 15], left=[4], intervals=[(2, 7)])
CRITICAL = stats.chi2.ppf(0.9, 1)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (cl.Weibull, lambda a, b: stats.weibull_min(a, scale=b)),
        (cl.Gamma, lambda a, b: stats.gamma(a, scale=b)),
        (cl.Normal, stats.norm),
        (cl.Lognormal, lambda a, b: stats.lognorm(b, scale=np.exp(a))),
    ],
)
def test_each_interval_spans_the_plausible_laws_of_a_grid(law, peer):
    fit, names = cl.fit(law, DATA), list(law._parameter_checks)
    a, b = (
        x.ravel() for x in np.meshgrid(*(getattr(fit.life, n) * np.geomspace(0.2, 5, 600) for n in names))
    )
    grid = peer(a, b)
    with np.errstate(all="ignore"):
        height = sum(map(grid.logpdf, DATA.failures)) + sum(map(grid.logsf, DATA.right))
        height += grid.logcdf(4) + np.log(grid.cdf(7) - grid.cdf(2))
    inside = height > height.max() - CRITICAL / 2
    plausible = peer(a[inside], b[inside])
    for ours, values in [
        (fit.interval(names[0], level=0.9), a[inside]),
        (fit.interval(names[1], level=0.9), b[inside]),
        (fit.reliability_interval(9, level=0.9), plausible.sf(9)),
        (fit.quantile_interval(0.3, level=0.9), plausible.ppf(0.3)),
        (fit.mean_interval(level=0.9), plausible.mean()),
    ]:
        assert ours == pytest.approx((values.min(), values.max()), rel=0.012)


def test_closed_forms():
    times = np.array([3.0, 8, 11, 12, 17])
    half = times.std() * math.sqrt(math.expm1(CRITICAL / 5))
    assert cl.fit(cl.Normal, times).interval("mu", level=0.9) == pytest.approx((10.2 - half, 10.2 + half))
    half = 2 * math.sqrt(CRITICAL / 5)
    known = cl.fit(cl.Normal, times, fixed={"sigma": 2})
    assert known.quantile_interval(0.5, level=0.9) == pytest.approx((10.2 - half, 10.2 + half))
    fit = cl.fit(cl.Exponential, times)
    rates = np.array(fit.interval("rate", level=0.9))
    assert 10 * (rates * 10.2 - 1 - np.log(rates * 10.2)) == pytest.approx([CRITICAL] * 2)
    assert fit.reliability_interval(4, level=0.9) == pytest.approx(np.exp(-4 * rates[::-1]))


@pytest.mark.parametrize("law", [cl.Exponential, cl.Weibull, cl.Normal, cl.Lognormal, cl.Gamma])
def test_bounds_far_beyond_the_data_stay_probabilities(law):
    fit = cl.fit(law, cl.LifeData([1, 2, 3, 4, 5], right=[6] * 100))
    t = [0, 1e-9, 3, 720, 1e9, math.inf]
    low, high = fit.reliability_interval(t)
    estimate = fit.life.reliability(t)
    assert ((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1)).all()
    assert low[2] < estimate[2] < high[2]


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("law", [cl.Weibull, cl.Normal, cl.Lognormal, cl.Gamma])
def test_intervals_follow_the_unit_of_time(law, factor):
    one, other = (cl.fit(law, cl.LifeData(DATA.failures * k, right=DATA.right * k)) for k in (1, factor))
    assert np.array(other.quantile_interval(0.3)) / factor == pytest.approx(one.quantile_interval(0.3))
    assert other.reliability_interval(9 * factor) == pytest.approx(one.reliability_interval(9))


def test_an_end_that_the_data_do_not_set_is_infinite():
    fit = cl.fit(cl.Weibull, cl.LifeData(right=[1, 2, 5], left=[3, 6, 9]))
    assert fit.interval("shape", level=0.99)[0] == 0
    assert fit.interval("scale", level=0.99) == (0, math.inf)


def test_refusals():
    with pytest.raises(cl.InputError, match="Write 95 % as 0.95"):
        cl.fit(cl.Weibull, DATA).interval("shape", level=95)
    with pytest.raises(cl.InputError, match="held fixed"):
        cl.fit(cl.Weibull, DATA, fixed={"shape": 2}).interval("shape")
    with pytest.raises(cl.InputError, match='method="mle"'):
        cl.fit(cl.Weibull, [1, 2, 3], method="rank").interval("shape")
