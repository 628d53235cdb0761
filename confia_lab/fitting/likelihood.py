"""How probable a life makes the data."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..checks import Array
from ..data.life_data import LifeData, as_life_data
from ..errors import InputError
from ..life.adapters import as_life
from ..life.base import Life


def log_likelihood(life: Any, data: Any) -> float:
    """The logarithm of the likelihood (*verosimilitud*) of the data under a life.

    Each unit adds the logarithm of what was seen: f(t) for a failure, R(t) for a survivor, F(t) if
    left-censored, and F(b) - F(a) for an interval.

    >>> cl.log_likelihood(cl.Exponential(rate=1), cl.LifeData(failures=[1, 2], right=[4]))
    -7.0
    """
    life, data = as_life(life), as_life_data(data)
    total = 0.0
    with np.errstate(all="ignore"):
        if len(data.failures):
            total += life._log_density(data.failures).sum()
        if len(data.right):
            total -= life._cumulative_hazard_anywhere(data.right).sum()
        if len(data.left):
            total += life._log_unreliability(data.left).sum()
        if len(data.intervals):
            total += _log_between(life, *data.intervals.T).sum()
    return -math.inf if math.isnan(total) else float(total)


def _log_between(life: Life, start: Array, end: Array) -> Array:
    before, after = life._cumulative_hazard_anywhere(start), life._cumulative_hazard_anywhere(end)
    value = np.log(-np.expm1(before - after)) - before
    if (early := after < 1e-200).any():  # H is about to underflow, but ln F is not
        low, high = life._log_unreliability(start[early]), life._log_unreliability(end[early])
        value[early] = high + np.log(-np.expm1(low - high))
    if (narrow := after - before < 1e-6 * np.minimum(after, 1)).any():  # the difference has lost its digits
        narrow &= end - start < 1e-4 * end
        value[narrow] = life._log_density((start + end)[narrow] / 2) + np.log((end - start)[narrow])
    return value


def surface(build: Callable[[Any], Life], data: LifeData) -> Callable[[Any], float]:
    """The log-likelihood as a function of a search's coordinates; -inf where they make no valid law."""

    def height(coordinates: Any) -> float:
        try:
            with np.errstate(all="ignore"):
                value = log_likelihood(build(coordinates), data)
        except (InputError, ArithmeticError):
            return -math.inf
        return value if value < math.inf else -math.inf

    return height
