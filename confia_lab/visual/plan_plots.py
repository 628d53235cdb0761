"""The curve behind a maintenance plan."""

import math

import numpy as np
from matplotlib.axes import Axes

from .. import checks
from ..data.life_data import with_unit
from ..maintenance.plan import Plan
from ..tables import digits
from .life_plots import horizon
from .style import axes_for, palette, plain


def plot_plan(
    plan: Plan, ax: Axes | None, alt: str | None, *, until: float | None = None, unit: str | None = None
) -> Axes:
    ax = axes_for(ax, alt or f"The cost rate of {plan.policy} against its interval")
    unit = plan.unit if unit is None else unit
    if until is None:
        until = horizon([plan.life])
        if math.isfinite(plan.interval) and plan.saving > 1e-6:
            until = min(max(until, 1.5 * plan.interval), 5 * plan.interval)
    t = np.linspace(0, checks.positive("until", until), 401)[1:]
    costs = plan.cost_rate_at(t)
    ax.plot(t, costs, color=palette.blue, label=plan.policy)
    ax.axhline(plan.run_to_failure_cost_rate, color=palette.grey, linestyle="--", label="running to failure")
    if plan.interval <= until:
        best = f"best: {digits(plan.cost_rate)} at {digits(plan.interval, 3)} {unit}"
        ax.plot(plan.interval, plan.cost_rate, "o", color=palette.red, label=plain(best.strip()))
    top = max(2 * costs.min(), 1.25 * min(plan.run_to_failure_cost_rate, 3 * costs.min()))
    ax.set(xlim=(0, until), ylim=(0, top), xlabel=plain(with_unit("interval", unit)))
    ax.set_ylabel(plain(f"cost per {unit.removesuffix('s') or 'unit of time'}"))
    ax.legend(loc="lower right")
    return ax


PAINTERS = {Plan: plot_plan}
