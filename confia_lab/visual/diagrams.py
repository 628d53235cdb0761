"""``cl.draw``: the diagram of any kind of model."""

from typing import Any

from matplotlib.axes import Axes

from .plots import dispatch, painters_in
from .style import Picture


def draw(thing: Any, *, ax: Axes | None = None, alt: str | None = None, **options: Any) -> Picture | None:
    """Draw a model's diagram, on a new figure or on ``ax``. ``alt`` describes a new figure in words.

    >>> cl.draw(cl.series(cl.Component("A", 0.9), cl.Component("B", 0.8)), alt="A in series with B")
    Figure: A in series with B
    """
    return dispatch("draw", painters_in("_diagrams"), thing, ax, alt, options)
