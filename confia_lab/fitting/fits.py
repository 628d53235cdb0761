"""Fit a law to data, and ask how sure the fit is."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, Values, quote
from ..data.life_data import LifeData, as_life_data
from ..errors import InputError
from ..life.base import Life
from ..tables import Table, Tabular, with_unit
from .families import Family, family_of
from .intervals import Profile
from .likelihood import log_likelihood
from .mle import maximum_likelihood
from .moments import by_moments
from .ranks import by_ranks

_METHODS = {"mle": "maximum likelihood", "rank": "rank regression", "moments": "moments"}


def fit(
    law: type[Life],
    data: Any,
    *,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    positions: str | None = None,
) -> "Fit":
    """Estimate a law's parameters (*ajuste*) from ``LifeData`` or a plain list of failure times.

    The law is ``Exponential``, ``Weibull``, ``Normal``, ``Lognormal`` or ``Gamma``, and the method is

    - ``"mle"``: maximum likelihood, under any censoring. ``fixed={"shape": 2}`` holds one parameter.
    - ``"rank"``: least squares on probability paper, with ``positions`` as in ``plotting_positions``.
    - ``"moments"``: the sample's mean and standard deviation (with n - 1), for complete data.

    >>> cl.fit(cl.Weibull, cl.datasets.load("elevator")).life
    Weibull(shape=2.42735, scale=19.7806)
    """
    family, data = family_of(law), as_life_data(data)
    checks.one_of("method", method, _METHODS)
    held = _held(family, fixed)
    if held and method != "mle":
        raise InputError(f'method={method!r} cannot hold a parameter fixed. Use method="mle".')
    if positions is not None and method != "rank":
        raise InputError(
            f'positions={positions!r} is for rank regression. Add method="rank", or leave it out.'
        )
    if method == "rank":
        positions = "benard" if positions is None else positions
        return Fit(by_ranks(family, data, positions), data, method, positions=positions)
    life = by_moments(family, data) if method == "moments" else maximum_likelihood(family, data, held)
    return Fit(life, data, method, tuple(held))


def _held(family: Family, fixed: Mapping[str, float] | None) -> dict[str, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise InputError(
            f'fixed is {quote(fixed)}. Give a parameter and its value, as in fixed={{"shape": 2}}.'
        )
    for name in fixed:
        checks.one_of(f"{family.name} parameter", name, family.parameters)
    if len(fixed) == len(family.parameters):
        raise InputError(
            f"fixed={quote(fixed)} leaves nothing to estimate. Free a parameter, or judge that law "
            "with cl.log_likelihood(life, data)."
        )
    return {name: family.law._parameter_checks[name](name, value) for name, value in fixed.items()}


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Tabular):
    """A law fitted to ``data``. ``life`` is the law, and a fit is accepted wherever a life is.

    The intervals are likelihood-ratio intervals, computed when asked for: the values at which the best
    log-likelihood is within χ²(level) / 2 of its peak. An end is 0 or infinite where the data set no limit.

    >>> cl.fit(cl.Exponential, cl.LifeData(failures=[2, 3], right=[5], unit="years"))
    Exponential fit by maximum likelihood
      rate               0.2
      mean life (years)  5
      log-likelihood     -5.219
      units              3, of which 1 censored
    """

    life: Any
    data: LifeData
    method: str = "mle"
    fixed: tuple[str, ...] = ()
    positions: str | None = None

    @cached_property
    def log_likelihood(self) -> float:
        """The log-likelihood of the data under the fitted law."""
        return log_likelihood(self.life, self.data)

    @property
    def aicc(self) -> float:
        """Akaike's criterion for k free parameters and n units, -2 ln L + 2kn / (n - k - 1). Lower is better.

        >>> round(cl.fit(cl.Weibull, cl.datasets.load("elevator")).aicc, 2)
        115.41
        """
        k, n = len(self._family.parameters) - len(self.fixed), len(self.data)
        return -2 * self.log_likelihood + 2 * k * n / (n - k - 1) if n > k + 1 else math.inf

    def interval(self, parameter: str, *, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval (*intervalo de confianza*) on a parameter.

        >>> low, high = cl.fit(cl.Weibull, cl.datasets.load("elevator")).interval("shape")
        >>> round(low, 2), round(high, 2)
        (1.56, 3.52)
        """
        checks.one_of(f"{self._family.name} parameter", parameter, self._family.parameters)
        if parameter in self.fixed:
            raise InputError(f"{parameter} was held fixed, so it has no interval. Fit again without fixed=.")
        return self._profile(level).of_parameter(parameter)

    def reliability_interval(self, t: ArrayLike, *, level: float = 0.95) -> tuple[Values, Values]:
        """A confidence interval on R at each age t. It always lies inside [0, 1].

        >>> low, high = cl.fit(cl.Weibull, cl.datasets.load("elevator")).reliability_interval(14)
        >>> low < 0.65 < high
        True
        """
        return _at_each(self._profile(level).of_reliability, checks.numbers("t", t), t)

    def quantile_interval(self, p: ArrayLike, *, level: float = 0.95) -> tuple[Values, Values]:
        """A confidence interval on the age by which each share p has failed.

        >>> low, high = cl.fit(cl.Weibull, cl.datasets.load("elevator")).quantile_interval(0.1)
        >>> low < 7.8 < high
        True
        """
        profile = self._profile(level)

        def one(share: float) -> tuple[float, float]:
            checks.level(share, "p")
            return profile.of_age(lambda life: life.quantile(share))

        return _at_each(one, checks.numbers("p", p), p)

    def mean_interval(self, *, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval on the mean life.

        >>> low, high = cl.fit(cl.Weibull, cl.datasets.load("elevator")).mean_interval()
        >>> low < 17.5 < high
        True
        """
        return self._profile(level).of_age(Life.mean)

    @property
    def _family(self) -> Family:
        return family_of(type(self.life))

    @property
    def _held(self) -> dict[str, float]:
        return {name: getattr(self.life, name) for name in self.fixed}

    def _as_life(self) -> Life:
        return self.life

    def _profile(self, level: float) -> Profile:
        if self.method != "mle":
            raise InputError(
                f"A fit by {_METHODS[self.method]} has no likelihood-ratio intervals. "
                'Fit again with method="mle".'
            )
        return Profile(
            self._family, self.data, self._held, self.life, self.log_likelihood, checks.level(level)
        )

    def _table(self) -> Table:
        censored = len(self.data) - len(self.data.failures)
        rows: list[tuple[str, object]] = [
            (name + " (fixed)" * (name in self.fixed), getattr(self.life, name))
            for name in self._family.parameters
        ]
        rows += [
            (with_unit("mean life", self.data.unit), self.life.mean()),
            ("log-likelihood", self.log_likelihood),
            ("units", f"{len(self.data)}, of which {censored or 'none'} censored"),
        ]
        return Table(f"{self._family.name} fit by {_METHODS[self.method]}", rows)


def _at_each(
    interval: Callable[[float], tuple[float, float]], at: Array, given: Any
) -> tuple[Values, Values]:
    ends = np.array([interval(value) for value in at.ravel().tolist()]).reshape(*at.shape, 2)
    return checks.shaped_like(given, ends[..., 0]), checks.shaped_like(given, ends[..., 1])
