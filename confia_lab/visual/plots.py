"""``cl.plot``: the curves of any kind of thing."""

import inspect
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from .. import checks
from ..data.life_data import LifeData
from ..errors import InputError
from ..fitting.fits import Fit
from ..fitting.nonparametric import KaplanMeier
from ..life.base import Life
from ..maintenance.plan import Plan
from . import data_plots, life_plots, plan_plots
from .style import Picture, shown

# Each takes (thing, ax, alt) and its own keyword options, and returns the axes it drew on.
PLOTTERS: dict[type, Any] = {
    Life: life_plots.plot_life,
    Mapping: life_plots.plot_lives,
    LifeData: data_plots.plot_data,
    KaplanMeier: data_plots.plot_kaplan_meier,
    Fit: data_plots.plot_fit,
    Plan: plan_plots.plot_plan,
}


def plot(
    thing: Any, curve: str | None = None, *, ax: Axes | None = None, alt: str | None = None, **options: Any
) -> Picture | None:
    """Plot a thing's curves, on a new figure or on ``ax``. ``alt`` describes a new figure in words.

    - A life, or a dict of named lives: ``curve`` is "reliability" (the default), "unreliability",
      "density", "hazard", "cumulative_hazard", or "all" for four panels. Options: ``until``, ``unit``.
    - ``LifeData``: a line for each unit.
    - A Kaplan-Meier estimate: "reliability" or "unreliability", with its band. Options: ``level``, ``label``.
    - A fit: "paper" (probability paper, the default), or any curve of its life; R and F come with the
      data. Options: ``paper`` (another law's), ``until``.
    - A plan: the cost against the interval. Options: ``until``, ``unit``.

    Returns the figure, which has ``savefig``; or None when ``ax`` belongs to a figure made with pyplot.

    >>> cl.plot(cl.Weibull(shape=2.5, scale=500), "hazard", unit="hours", alt="A rising hazard")
    Figure: A rising hazard
    """
    if curve is not None:
        options["curve"] = curve
    return dispatch("plot", PLOTTERS, thing, ax, alt, options)


def dispatch(
    verb: str,
    painters: Mapping[type, Any],
    thing: Any,
    ax: Axes | None,
    alt: str | None,
    options: dict[str, Any],
) -> Picture | None:
    """Hand a thing to the first painter that takes its kind, refusing options which that one lacks."""
    painter = next((painter for kind, painter in painters.items() if isinstance(thing, kind)), None)
    if painter is None:
        kinds = ", ".join("dict" if kind is Mapping else kind.__name__ for kind in painters)
        raise InputError(f"cl.{verb} cannot show {checks.quote(thing)}. Give one of: {kinds}.")
    known = list(inspect.signature(painter).parameters)[3:]
    for name in options:
        checks.one_of(f"option for a {type(thing).__name__},", name, [*known, "ax", "alt"])
    return shown(painter(thing, ax, alt, **options))
