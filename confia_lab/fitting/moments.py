"""The method of moments: the law with the sample's mean and standard deviation."""

import math

import numpy as np
from scipy import special

from ..data.life_data import LifeData
from ..errors import InputError
from ..life.base import Life
from ..life.gamma import Gamma
from ..life.laws import Exponential, Lognormal, Normal, Weibull
from ..numerics import root
from .existence import require_peak
from .families import Family


def by_moments(family: Family, data: LifeData) -> Life:
    """Match the mean and, for two parameters, the standard deviation computed with n - 1."""
    if censored := len(data) - len(data.failures):
        raise InputError(
            f"The method of moments needs complete data, but {censored} of the {len(data)} units are "
            'censored. Use method="mle".'
        )
    require_peak(family, data, free_spread=family.spread_name is not None)
    mean = float(data.failures.mean())
    if family.law is Exponential:
        return Exponential(rate=1 / mean)
    variation = float(np.std(data.failures / mean, ddof=1))
    if family.law is Normal:
        return Normal(mu=mean, sigma=variation * abs(mean))  # a simulated sample's mean may be negative
    if family.law is Gamma:
        return Gamma(shape=variation**-2, scale=mean * variation**2)
    if family.law is Lognormal:
        variance = math.log1p(variation**2)
        return Lognormal(mu=math.log(mean) - variance / 2, sigma=math.sqrt(variance))

    def excess(log_shape: float) -> float:
        unit = Weibull(shape=math.exp(log_shape), scale=1)
        return math.log(unit.std() / unit.mean() / variation)

    shape = math.exp(root(excess, -4, math.log(2 + 2 / variation), within=1e-13))
    return Weibull(shape=shape, scale=mean / special.gamma(1 + 1 / shape))
