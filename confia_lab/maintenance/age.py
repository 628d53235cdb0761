"""Replacement at a fixed age."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..life.adapters import as_life
from ..life.base import Life, warn_if_often_negative
from ..numerics import minimise_on_half_line, root
from .plan import Plan, plan_for, two_costs


def age_replacement(life: Any, *, preventive_cost: float, failure_cost: float) -> Plan:
    """The best age at which to replace a part that has not yet failed (*reemplazo por edad*).

    A failure costs ``failure_cost`` in all, the new part included. Every replacement starts a new cycle,
    so the long-run cost per unit of time is a cycle's mean cost over its mean length:

        C(t) = (preventive_cost R(t) + failure_cost F(t)) / ∫₀ᵗ R

    >>> pump = cl.Weibull(shape=2.5, scale=500)
    >>> round(cl.age_replacement(pump, preventive_cost=400, failure_cost=1050).interval)
    358
    """
    planned, forced = two_costs(preventive_cost, failure_cost)
    warn_if_often_negative(as_life(life))
    return plan_for(life, lambda life: _for_cost(life, planned, forced))


def age_replacement_for_uptime(life: Any, *, preventive_duration: float, failure_duration: float) -> Plan:
    """The age of replacement that gives the best availability (*disponibilidad*), when replacing takes time.

    A planned replacement stops the item for ``preventive_duration`` and a failure for ``failure_duration``,
    on average and in the life's own unit of time. Availability is a cycle's uptime over its length:

        A(t) = ∫₀ᵗ R / (∫₀ᵗ R + preventive_duration R(t) + failure_duration F(t))

    >>> pump = cl.Weibull(shape=2.5, scale=500)
    >>> round(cl.age_replacement_for_uptime(pump, preventive_duration=4, failure_duration=40).availability, 3)
    0.963
    """
    planned = checks.positive("preventive_duration", preventive_duration)
    forced = checks.non_negative("failure_duration", failure_duration)
    warn_if_often_negative(as_life(life))

    def solve(life: Life) -> Plan:  # A = 1 / (1 + C), with the durations in place of the costs
        plan = _for_cost(life, planned, forced)
        down = plan._limit / (1 + plan._limit)
        return replace(
            plan,
            objective="availability",
            _curve=lambda t: 1 / (1 + 1 / plan._curve(t)),
            _limit=down,
            _baseline=down,
        )

    return plan_for(life, solve)


def _for_cost(life: Life, planned: float, forced: float) -> Plan:
    area = life.restricted_mean(math.inf)

    def cost(t: Array) -> Array:
        return (planned * life._reliability(t) + forced * life._unreliability(t)) / life._restricted_mean(t)

    def slope(t: Array) -> Array:  # has the sign of C'(t); the margin keeps rounding from inventing a dip
        gain = np.where(t > 0, life._hazard_anywhere(t) * life._restricted_mean(t), 0.0)
        return gain - life._unreliability(t) * (1 + 1e-12) - planned / (forced - planned)

    interval, limit = math.inf, forced / area
    if forced > planned:
        interval = minimise_on_half_line(cost, slope, life._grid, limit)
        if interval == math.inf and area < math.inf:
            interval = _beyond_the_grid(life, forced / (forced - planned) / area)
    return Plan(
        policy="age replacement", life=life, interval=interval, _curve=cost, _limit=limit, _baseline=limit
    )


def _beyond_the_grid(life: Life, critical_hazard: float) -> float:
    """Where no unit survives, C still turns upwards once the hazard passes a critical value."""
    end = life._grid[-1]
    if life._support[1] < math.inf:
        return math.inf
    ages = np.exp2(np.arange(math.log2(end), 990, 2))
    above = life._hazard_anywhere(ages) > critical_hazard * (1 + 1e-9)
    if not above[-4:].all() or above.all():
        return math.inf
    last = np.flatnonzero(~above)[-1]
    return root(lambda t: math.atan(life.hazard(t) / critical_hazard - 1 - 1e-9), ages[last], ages[last + 1])
