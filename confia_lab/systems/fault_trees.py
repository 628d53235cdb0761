"""Fault trees: how basic events combine, through gates, into a top event."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from ..checks import Values
from ..tables import Table
from .leaves import Leaf
from .structure import Structure


class FaultTree(Structure):
    """A gate and everything under it (*árbol de fallas*). Build one from events with ``|``, ``&``, ``~``, ``^``.

    ``gate`` is "or", "and", "at least" (with ``k``), "not" or "xor", and ``inputs`` holds what enters it.

    >>> top = cl.Event("A", 0.6) | cl.Event("B", 0.7)
    >>> top.gate, [event.name for event in top.inputs], round(top.probability(), 4)
    ('or', ['A', 'B'], 0.88)
    """

    _true_is_failure = True
    _noun = "event"

    def __or__(self, other: "FaultTree") -> "FaultTree":
        return FaultTree("or", _inputs([self, other]))

    def __and__(self, other: "FaultTree") -> "FaultTree":
        return FaultTree("and", _inputs([self, other]))

    def __xor__(self, other: "FaultTree") -> "FaultTree":
        return FaultTree("xor", _inputs([self, other]))

    def __invert__(self) -> "FaultTree":
        return FaultTree("not", [self])

    def probability(self, t: ArrayLike | None = None) -> Values:
        """The exact probability of the top event."""
        return self._probability(t, failed=True)

    def _table(self) -> Table:
        return Table("Fault tree", [(name, leaf._describe()) for name, leaf in self._leaves.items()])


class Event(Leaf, FaultTree):
    """A basic event (*evento básico*).

    >>> cl.Event("A", 0.6).probability()
    0.6
    """


def _inputs(parts: Iterable[Any]) -> list[FaultTree]:
    return list(parts)


def at_least(k: int, *inputs: FaultTree) -> FaultTree:
    """A voting gate.

    >>> cl.at_least(1, cl.Event("A", 0.6)).probability()
    0.6
    """
    return FaultTree("at least", inputs, k=k)
