"""A finished decision diagram, and the probabilities that one or two passes over it give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from .builder import FALSE, TRUE, Builder

Indices = NDArray[np.intp]
_MOST_CELLS = 4_000_000  # nodes × cases held at once


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """One Boolean function. Node i asks about ``variables[level[i]]``, then goes to ``low[i]`` or ``high[i]``.

    Nodes 0 and 1 are false and true, and the rest run from the bottom up. Arrays of probabilities have
    a row for each variable and a column for each case, such as a time.
    """

    variables: tuple[str, ...]
    level: Indices
    low: Indices
    high: Indices
    root: int

    @classmethod
    def of(cls, builder: Builder, root: int, variables: Sequence[str]) -> "Diagram":
        """Keep only the nodes that a function reaches."""
        reached, todo = {FALSE, TRUE}, [root]
        while todo:
            if (node := todo.pop()) not in reached:
                reached.add(node)
                todo += builder.low[node], builder.high[node]
        kept = sorted(sorted(reached), key=builder.level.__getitem__, reverse=True)
        level, low, high = (
            np.array([field[node] for node in kept]) for field in (builder.level, builder.low, builder.high)
        )
        number = np.zeros(len(builder.level), dtype=np.intp)
        number[kept] = np.arange(len(kept))
        level[:2] = len(variables)
        return cls(tuple(variables), level, number[low], number[high], int(number[root]))

    def dual(self) -> "Diagram":
        """Not f(not x): it turns "works, given what works" into "fails, given what fails"."""
        number = np.concatenate([[TRUE, FALSE], np.arange(2, len(self.level))])
        low, high = number[self.high[number]], number[self.low[number]]
        return Diagram(self.variables, self.level, low, high, int(number[self.root]))

    @cached_property
    def layers(self) -> list[tuple[int, slice, Indices, Indices]]:
        """From the bottom up: a level, its nodes, and their low and high children."""
        starts = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self.level)]
        return [(int(self.level[a]), slice(a, b), self.low[a:b], self.high[a:b]) for a, b in pairwise(starts)]

    def chunks(self, cases: int) -> Iterator[slice]:
        """Ranges of cases small enough to hold a value for every node."""
        step = max(_MOST_CELLS // len(self.level), 1)
        return (slice(start, start + step) for start in range(0, max(cases, 1), step))

    def fold(self, ends: Any, step: Callable[[int, Any, Any], Any]) -> Any:
        """A value at every node, from the two ``ends`` and ``step(level, low values, high values)``."""
        values = np.empty((len(self.level), *ends.shape[1:]), dtype=ends.dtype)
        values[:2] = ends
        for level, nodes, low, high in self.layers:
            values[nodes] = step(level, values.take(low, axis=0), values.take(high, axis=0))
        return values

    def _probabilities(self, true: Array, false: Array, of: bool) -> Array:
        ends = np.zeros((2, *true.shape[1:]), dtype=true.dtype)
        ends[int(of)] = 1
        return self.fold(ends, lambda level, low, high: false[level] * low + true[level] * high)

    def probability(self, true: Array, false: Array, of: bool = True) -> Array:
        """P(f is ``of``), by Shannon's rule at each node: P = p P(high) + (1 - p) P(low).

        Nothing is subtracted, so the probabilities of true and of false each keep their digits.
        """
        result = np.empty(true.shape[1])
        for cases in self.chunks(len(result)):
            result[cases] = self._probabilities(true[:, cases], false[:, cases], of)[self.root]
        return np.minimum(result, 1.0)

    def conditionals(self, true: Array, false: Array) -> tuple[Array, Array, Array]:
        """For one case and every variable x: P(f | x), P(f | not x), and their difference.

        One pass up gives the probability below each node, and one pass down the chance of reaching it.
        """
        below, against = (self._probabilities(true, false, of) for of in (True, False))
        reach = np.zeros_like(below)
        reach[self.root] = 1
        given, without, slope = (np.zeros_like(true) for _ in range(3))
        for level, nodes, low, high in reversed(self.layers):
            here = reach[nodes]
            np.add.at(reach, low, here * false[level])
            np.add.at(reach, high, here * true[level])
            given[level], without[level] = here @ below[high], here @ below[low]
            small = below[low] < against[low]  # subtract the pair that has more digits
            slope[level] = here @ np.where(small, below[high] - below[low], against[low] - against[high])
        # A path that skips a variable counts the same whether it is true or false.
        level_, skipping = self.level[2:], np.zeros_like(true)
        skipping[: self.level[self.root]] = below[self.root]
        for chance, child in ((false, self.low[2:]), (true, self.high[2:])):
            mass = reach[2:] * chance[level_] * below[child]
            skipping += _add_over_ranges(level_ + 1, self.level[child], mass, len(true))
        return given + skipping, without + skipping, slope


def _add_over_ranges(start: Indices, stop: Indices, amount: Array, size: int) -> Array:
    """Add each amount to its range of positions, in blocks of 1, 2, 4, ... so that nothing is subtracted."""
    total, width = np.zeros(size, dtype=amount.dtype), 1
    while (left := start < stop).any():
        start, stop, amount = start[left], stop[left], amount[left]
        blocks = np.zeros(size // width + 1, dtype=amount.dtype)
        np.add.at(blocks, start[start % 2 == 1], amount[start % 2 == 1])
        np.add.at(blocks, stop[stop % 2 == 1] - 1, amount[stop % 2 == 1])
        total += np.repeat(blocks, width)[:size]
        start, stop, width = (start + 1) // 2, stop // 2, 2 * width
    return total
