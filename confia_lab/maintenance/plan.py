"""What a maintenance policy returns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Values, quote
from ..data.life_data import with_unit
from ..errors import InputError
from ..life.base import Life
from ..numerics import Curve
from ..tables import Table, Tabular


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan(Tabular):
    """The best ``interval`` of a ``policy`` for a ``life``, and its long-run ``cost_rate``.

    The interval is infinite where it is best to wait for the failure.

    >>> fit = cl.fit(cl.Weibull, cl.datasets.load("elevator"))
    >>> cl.age_replacement(fit, preventive_cost=400, failure_cost=1050)
    Age replacement, for least cost
      interval (days)                14.36
      cost rate                      50.48
      cost rate, running to failure  59.87
      saving                         15.7 %
    """

    policy: str
    objective: str
    life: Life
    unit: str
    interval: float
    cost_rate: float
    run_to_failure_cost_rate: float
    _curve: Curve

    @property
    def saving(self) -> float:
        """The share of the cost of running to failure that the plan saves.

        >>> cl.age_replacement(cl.Exponential(rate=1), preventive_cost=1, failure_cost=9).saving
        0.0
        """
        return 1 - self.cost_rate / self.run_to_failure_cost_rate if self.run_to_failure_cost_rate else 0.0

    def cost_rate_at(self, interval: ArrayLike) -> Values:
        """The long-run cost per unit of time at any other interval.

        >>> plan = cl.age_replacement(cl.Uniform(low=0, high=10), preventive_cost=1, failure_cost=11)
        >>> round(plan.cost_rate_at(10), 4)
        2.2
        """
        intervals = checks.numbers("interval", interval)
        if (negative := intervals < 0).any():
            raise InputError(f"interval is {quote(intervals[negative][0])}. Give a time of 0 or more.")
        with np.errstate(all="ignore"):
            return checks.shaped_like(interval, self._curve(intervals.ravel()).reshape(intervals.shape))

    def _table(self) -> Table:
        rows = [
            (with_unit("interval", self.unit), self.interval),
            ("cost rate", self.cost_rate),
            ("cost rate, running to failure", self.run_to_failure_cost_rate),
            ("saving", f"{100 * self.saving:.1f} %"),
        ]
        notes = []
        if math.isinf(self.interval):
            notes = ["Run to failure: no planned replacement pays."]
        elif self.saving < 0.001:
            notes = ["The optimum saves under 0.1 %: running to failure is as good in practice."]
        return Table(f"{self.policy.capitalize()}, for least {self.objective}", rows, notes=notes)


def unit_of(model: Any) -> str:
    """The unit of time of a fit's data. A bare life has none."""
    return getattr(getattr(model, "data", None), "unit", "")
