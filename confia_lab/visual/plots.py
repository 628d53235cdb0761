"""``cl.plot``: the curves of any kind of thing."""

import inspect
import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from .. import checks
from ..errors import InputError
from .style import Picture, shown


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
    return dispatch("plot", painters_in("_plots"), thing, ax, alt, options)


@cache
def painters_in(suffix: str) -> dict[type, Any]:
    """The PAINTERS of the modules here whose names end so.

    A painter takes (thing, ax, alt) and its own keyword options, and returns the axes it drew on.
    """
    names = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name.endswith(suffix)]
    tables = [import_module(f"{__package__}.{name}").PAINTERS for name in sorted(names)]
    return {kind: painter for table in tables for kind, painter in table.items()}


def dispatch(
    verb: str,
    painters: Mapping[type, Any],
    thing: Any,
    ax: Axes | None,
    alt: str | None,
    options: dict[str, Any],
) -> Picture | None:
    """Hand a thing to the painter of its kind, refusing options which that one lacks."""
    kinds = (*type(thing).__mro__, *painters)  # the most specific kind first
    painter = next((painters[kind] for kind in kinds if kind in painters and isinstance(thing, kind)), None)
    if painter is None:
        names = ", ".join("dict" if kind is Mapping else kind.__name__ for kind in painters)
        raise InputError(f"cl.{verb} cannot show {checks.quote(thing)}. Give one of: {names}.")
    known = list(inspect.signature(painter).parameters)[3:]
    for name in options:
        checks.one_of(f"option for a {type(thing).__name__},", name, [*known, "ax", "alt"])
    return shown(painter(thing, ax, alt, **options))
