"""The minimal sets of variables that make a function true, after Rauzy (1993).

They are held as a second diagram, in which each path to true is one set: the variables at which it went
high. So billions of sets can be counted, or summed over, without listing one.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..checks import Array
from .builder import FALSE, TRUE, Builder
from .diagram import Diagram


class MinimalSets:
    """The least sets of variables that make a function true while all the others are false."""

    def __init__(self, function: Diagram, *, monotone: bool) -> None:
        builder, known = Builder(), dict[int, int]()
        family = [FALSE, TRUE]  # no set at all, and the empty set alone
        nodes = zip(
            *(field[2:].tolist() for field in (function.level, function.low, function.high)), strict=True
        )
        for level, low, high in nodes:
            # A set needs this variable only if it holds no set that manages without it.
            needing = _without(builder, known, family[high], family[low], monotone)
            family.append(builder.store(level, family[low], needing) if needing else family[low])
        self.diagram = Diagram.of(builder, family[function.root], function.variables)

    def count(self, max_order: int | None = None) -> int:
        """How many sets there are, or how many of at most ``max_order`` variables."""
        diagram = self.diagram
        if max_order is None or max_order >= len(diagram.variables):
            return diagram.fold(np.array([0, 1], dtype=object), lambda _, low, high: low + high)[diagram.root]
        ends = np.zeros((2, max_order + 1), dtype=object)  # a column for each size
        ends[TRUE, 0] = 1
        by_size = diagram.fold(ends, lambda _, low, high: low + np.insert(high[:, :-1], 0, 0, axis=1))
        return by_size[diagram.root].sum()

    def total_size(self) -> int:
        """The sizes of all the sets, added up."""
        ends = np.array([[0, 0], [1, 0]], dtype=object)  # how many sets, and how many names in them
        return self.diagram.fold(ends, lambda _, low, high: low + high.cumsum(axis=1))[self.diagram.root, 1]

    def sum_of_products(self, values: Array) -> Array:
        """The sum over the sets of the product of their variables' values, for each column."""
        diagram, result = self.diagram, np.empty(values.shape[1])

        def solve(rows: Array) -> Array:
            ends = np.outer([0.0, 1.0], np.ones(rows.shape[1]))
            return diagram.fold(ends, lambda level, low, high: low + rows[level] * high)[diagram.root]

        for cases in diagram.chunks(len(result)):
            result[cases] = solve(values[:, cases])
        return result

    @cached_property
    def _smallest(self) -> list[float]:
        return self.diagram.fold(
            np.array([np.inf, 0]), lambda _, low, high: np.minimum(low, high + 1)
        ).tolist()

    def listed(self, max_order: int | None = None) -> Iterator[tuple[str, ...]]:
        """Each set as a sorted tuple of names."""
        names, smallest = self.diagram.variables, self._smallest
        level, low, high = (
            field.tolist() for field in (self.diagram.level, self.diagram.low, self.diagram.high)
        )
        most = len(names) if max_order is None else max_order
        chosen: list[str] = []
        todo = [(self.diagram.root, 0)]
        while todo:
            node, size = todo.pop()
            del chosen[size:]
            while node > TRUE and len(chosen) + smallest[node] <= most:
                todo.append((low[node], len(chosen)))
                chosen.append(names[level[node]])
                node = high[node]
            if node == TRUE and len(chosen) <= most:
                yield tuple(sorted(chosen))


def _without(builder: Builder, known: dict[int, int], f: int, g: int, monotone: bool) -> int:
    """The sets of f that hold no set of g. For a monotone function, dropping the equal ones is enough."""
    level, low, high = builder.level, builder.low, builder.high
    todo, done = [(f, g)], list[int]()
    while todo:
        f, g = todo.pop()
        if f < 0:  # both halves are done; this entry holds the level and the pair that was split
            having, lacking = done.pop(), done.pop()
            known[g] = node = builder.store(~f, lacking, having) if having else lacking
            done.append(node)
            continue
        if g < 0:  # sift the last result again, through the sets of f
            f, g = done.pop(), f
        while f and level[g] < level[f]:
            g = low[g]
        if f in (FALSE, g) or (g == TRUE and not monotone):
            done.append(FALSE)
        elif g == FALSE:
            done.append(f)
        elif (key := f << 30 | g) in known:
            done.append(known[key])
        elif level[f] < level[g]:
            if monotone:
                todo += (~level[f], key), (high[f], FALSE), (low[f], g)
            else:
                todo += (~level[f], key), (high[f], g), (low[f], g)
        elif monotone:
            todo += (~level[f], key), (high[f], high[g]), (low[f], low[g])
        else:
            todo += (~level[f], key), (low[g], -1), (high[f], high[g]), (low[f], low[g])
    return done[0]
