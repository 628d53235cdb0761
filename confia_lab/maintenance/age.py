"""Replacement at a fixed age."""

import math
from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..life.adapters import as_life
from ..life.base import Life, warn_if_often_negative
from ..numerics import minimise_on_half_line, root
from .plan import Plan, unit_of


def age_replacement(life: Any, *, preventive_cost: float, failure_cost: float) -> Plan:
    """The best age at which to replace a part that has not yet failed (*reemplazo por edad*).

    A failure costs ``failure_cost`` in all, the new part included. Every replacement starts a new cycle,
    so the long-run cost per unit of time is a cycle's mean cost over its mean length:

        C(t) = (preventive_cost R(t) + failure_cost F(t)) / ∫₀ᵗ R

    >>> pump = cl.Weibull(shape=2.5, scale=500)
    >>> round(cl.age_replacement(pump, preventive_cost=400, failure_cost=1050).interval)
    358
    """
    unit, life = unit_of(life), as_life(life)
    planned = checks.positive("preventive_cost", preventive_cost)
    forced = checks.non_negative("failure_cost", failure_cost)
    warn_if_often_negative(life)
    if (area := life.restricted_mean(math.inf)) == 0:
        raise InputError(f"{life!r} never works for any time. Give a life that can be positive.")

    def cost(t: Array) -> Array:
        return (planned * life._reliability(t) + forced * life._unreliability(t)) / life._restricted_mean(t)

    def slope(t: Array) -> Array:  # has the sign of C'(t); the margin keeps rounding from inventing a dip
        gain = np.where(t > 0, life._hazard_anywhere(t) * life._restricted_mean(t), 0.0)
        return gain - life._unreliability(t) * (1 + 1e-12) - planned / (forced - planned)

    interval = math.inf
    with np.errstate(all="ignore"):
        if forced > planned:
            interval = minimise_on_half_line(cost, slope, life._grid, forced / area)
            if interval == math.inf and area < math.inf:
                interval = _beyond_the_grid(life, forced / (forced - planned) / area)
        best = (
            min(float(cost(np.array([interval]))[0]), forced / area) if interval < math.inf else forced / area
        )
    return Plan(
        policy="age replacement",
        objective="cost",
        life=life,
        unit=unit,
        interval=interval,
        cost_rate=best,
        run_to_failure_cost_rate=forced / area,
        _curve=cost,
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
