"""The numerical tools that everything else shares: integrals, searches and Monte Carlo estimates."""

import math
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.polynomial import legendre
from scipy import optimize, special

from .checks import Array
from .errors import ConvergenceError
from .tables import digits

Curve = Callable[[Array], Array]
Item = TypeVar("Item")

# Lobatto's rule samples the ends of a panel too, so no jump can hide beside one.
_LEGENDRE = legendre.Legendre.basis(8)
_NODES = np.concatenate([[-1.0], np.real(_LEGENDRE.deriv().roots()), [1.0]])
_WEIGHTS = _LEGENDRE(_NODES) ** -2.0 / np.sum(_LEGENDRE(_NODES) ** -2.0)
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = special.roots_laguerre(12)
_CHUNK = 20_000


def all_at_once(function: Callable[[Any], Any], t: Array) -> Array | None:
    """A user's function at every time in one call, or None if it must be asked one time after another.

    >>> all_at_once(lambda t: 2, np.array([1.0, 3.0]))
    array([2., 2.])
    >>> print(all_at_once(lambda t: np.max([t, 2 * t]), np.array([1.0, 3.0])))
    None
    """
    try:
        values = np.array(function(t.copy()), dtype=float)
        if values.shape == t.shape:
            return values
        # One number may also come from np.max or the like merging the times; only a constant ignores nan.
        with np.errstate(all="ignore"):
            constant = values.ndim == 0 and values == function(np.full(2, np.nan))
        return np.full(t.shape, values) if constant else None
    except (TypeError, ValueError):  # written with `if` or `math`
        return None


def lobatto(f: Curve, low: Array, high: Array) -> Array:
    """One nine-point estimate of the integral of ``f`` over each panel, with no check of its error."""
    result = np.empty(len(low))
    for start in range(0, len(low), _CHUNK):
        a, b = low[start : start + _CHUNK], high[start : start + _CHUNK]
        x = a[:, None] + (b - a)[:, None] * (_NODES + 1) / 2
        x[:, 0], x[:, -1] = np.nextafter(a, b), np.nextafter(b, a)  # a jump at an end is the neighbour's
        with np.errstate(all="ignore"):
            values = f(x.ravel()).reshape(x.shape) @ _WEIGHTS * (b - a)
        result[start : start + _CHUNK] = np.where(a == b, 0.0, values)
    return result


def refine(f: Curve, edges: Array, tolerance: float = 1e-11) -> tuple[Array, Array]:
    """Halve panels until each is accurate. Returns the finer edges and the running integral at them.

    A panel's error is judged against the integral up to it, so a small running integral keeps its digits.
    """
    low, high = edges[:-1], edges[1:]
    whole, owner = lobatto(f, low, high), np.arange(len(low))
    settled = np.zeros(len(low))
    ends, areas = [edges[:1]], [np.zeros(1)]
    for _ in range(1200):  # enough halvings to cross the whole range of floats
        middle = low + (high - low) / 2
        halves = lobatto(f, np.concatenate([low, middle]), np.concatenate([middle, high]))
        left, right = halves[: len(low)], halves[len(low) :]
        if np.isnan(halves).any() or len(low) > 200_000 + 4 * len(edges):
            break
        with np.errstate(all="ignore"):
            both = left + right
            so_far = np.cumsum(settled + np.bincount(owner, abs(both), len(settled)))
            good = ~(abs(both - whole) > tolerance * so_far[owner] + 1e-300)
            settled += np.bincount(owner[good], abs(both[good]), len(settled))
        ends.append(high[good])
        areas.append(both[good])
        if good.all():
            order = np.argsort(end := np.concatenate(ends), kind="stable")
            with np.errstate(over="ignore"):
                return end[order], np.cumsum(np.concatenate(areas)[order])
        low, high = np.concatenate([low[~good], middle[~good]]), np.concatenate([middle[~good], high[~good]])
        whole, owner = np.concatenate([left[~good], right[~good]]), np.tile(owner[~good], 2)
    raise ConvergenceError(
        f"An integral did not converge between {low.min():.4g} and {high.max():.4g}. "
        "Check that the model is finite there, and that it does not oscillate without end."
    )


def integrate(f: Curve, edges: Array, tolerance: float = 1e-11) -> Array:
    """The integral of a vectorised ``f`` from the first of some sorted edges to each of them.

    Put edges where ``f`` changes: a peak far narrower than its panel cannot be seen.

    >>> integrate(lambda t: 2 * t, np.array([0.0, 1.0, 3.0]))
    array([0., 1., 9.])
    """
    if len(edges) < 2:
        return np.zeros(len(edges))
    ends, running = refine(f, edges, tolerance)
    return running[np.searchsorted(ends, edges, side="right") - 1]


def tail_integral(log_f: Curve, decay: Array) -> Array:
    """The integral of exp(log_f(u)) over u > 0, where log_f(0) = 0 and it falls at about the rate ``decay``.

    This is Gauss-Laguerre's rule, for far tails that underflow when they are computed directly.
    """
    terms = zip(_LAGUERRE_NODES, _LAGUERRE_WEIGHTS, strict=True)
    return sum(weight * np.exp(log_f(node / decay) + node) for node, weight in terms) / decay


def first_reaching(f: Curve, targets: Array, low: Any, high: Any) -> Array:
    """The least x from ``low`` to ``high`` at which a rising ``f`` reaches each target.

    Bisects the floats in their own order, so 64 steps give the last digit at any scale.

    >>> first_reaching(np.sqrt, np.array([3.0]), 0.0, np.inf).round(9)
    array([9.])
    """

    def flip(bits: Any) -> Any:  # negative floats count downwards in their bit patterns
        return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)

    below, above = (flip(np.full(targets.shape, end, dtype=float).view(np.int64)) for end in (low, high))
    below = below - 1
    while (unsettled := below + 1 < above).any():
        middle = np.where(unsettled, (below >> 1) + (above >> 1) + (below & above & 1), above)
        reached = f(flip(middle).view(float)) >= targets
        below, above = np.where(reached | ~unsettled, below, middle), np.where(reached, middle, above)
    return flip(above).view(float)


def root(f: Callable[[float], float], low: float, high: float, *, within: float = 1e-305) -> float:
    """The zero of ``f`` between two points at which its signs differ."""
    x, report = optimize.brentq(
        f, low, high, xtol=within, rtol=1e-13, maxiter=2000, full_output=True, disp=False
    )
    if not report.converged:
        raise ConvergenceError(f"No root was found from {low:.4g} to {high:.4g}. Check the model there.")
    return float(x)


def minimise_on_half_line(cost: Curve, slope: Curve, grid: Array, limit: float) -> float:
    """Where ``cost`` is least for x > 0, or infinity if nothing beats its ``limit`` there.

    ``slope`` needs only the sign of the derivative. Every dip that the grid shows is tried, since a
    curve can have several; the slope finds a dip exactly even where the curve is flat to all its digits.
    """

    def bounded(x: Any) -> Array:
        with np.errstate(all="ignore"):
            return np.arctan(slope(np.atleast_1d(x)))

    rising = bounded(grid) > 0
    starts = np.flatnonzero(~rising[:-1] & rising[1:])
    dips = np.array([root(lambda x: bounded(x)[0], grid[i], grid[i + 1]) for i in starts])
    if not len(dips):
        return math.inf
    costs = cost(dips)
    if rising[-1] or costs.min() < limit - 1e-12 * abs(costs.min()):
        return float(dips[np.argmin(costs)])
    return math.inf


@dataclass(frozen=True)
class Estimate:
    """A simulated figure with its confidence interval.

    >>> cl.goodness_of_fit(cl.Exponential(rate=1), [0.2, 0.7, 1.9], seed=1).anderson_darling_p_value.level
    0.95
    """

    value: float
    low: float
    high: float
    level: float = 0.95

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        ends = f"{digits(self.low)} to {digits(self.high)}"
        return f"{digits(self.value)} ({100 * self.level:g} % interval {ends})"


def estimate_share(hits: int, trials: int, level: float = 0.95) -> Estimate:
    """A simulated probability with Clopper and Pearson's interval, which stays honest at no hits.

    >>> estimate_share(0, 100)
    0 (95 % interval 0 to 0.03622)
    """
    tail = (1 - level) / 2
    low = special.betaincinv(hits, trials - hits + 1, tail) if hits else 0.0
    high = special.betaincinv(hits + 1, trials - hits, 1 - tail) if hits < trials else 1.0
    return Estimate(float(hits / trials), float(low), float(high), level)


def estimate_mean(mean: float, std: float, trials: int, level: float = 0.95) -> Estimate:
    """A simulated mean with Student's interval, from the mean and standard deviation of independent runs.

    >>> estimate_mean(10.0, 2.0, 16)
    10 (95 % interval 8.934 to 11.07)
    """
    margin = special.stdtrit(trials - 1, (1 + level) / 2) * std / math.sqrt(trials)
    return Estimate(float(mean), float(mean - margin), float(mean + margin), level)


def progress(items: Iterable[Item], description: str) -> Iterable[Item]:
    """Show a bar once a loop has run for two seconds, unless CONFIA_LAB_PROGRESS is 0."""
    if os.environ.get("CONFIA_LAB_PROGRESS") == "0":
        return items
    from tqdm import tqdm

    return tqdm(items, desc=description, delay=2, leave=False, file=sys.stdout)
