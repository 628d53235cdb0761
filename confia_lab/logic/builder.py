"""Build the decision diagram of a gate from the diagrams of its inputs."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from .nodes import AND, BASE, FALSE, OR, TRUE, XOR, Nodes
from .wide import Pairs, WideJoin

_FEW, _FEW_A_LEVEL = 500, 15  # up to so many nodes, a plain loop beats numpy's cost for each level
_SHORT_ROW = 20


class Builder(Nodes):
    """The Boolean operations on functions.

    >>> builder = Builder()
    >>> a, b = builder.variable(0), builder.variable(1)
    >>> builder.any_of([a, builder.all_of([a, b])]) == a
    True
    """

    def __init__(self) -> None:
        super().__init__()
        self._known: tuple[dict[int, int], ...] = ({}, {}, {})
        self._unfinished: dict[tuple[int, Pairs], WideJoin] = {}

    def _join(self, operator: int, f: int, g: int, until: int) -> int | None:
        """Join two functions: split both on the first variable of either, and join the halves.

        It gives up, with None, if ``work`` passes ``until``.
        """
        level, low, high, known = self.level, self.low, self.high, self._known[operator]
        waiting: list[list[Any]] = []  # splits: the pair's key, the level, the high halves, the low result
        while True:
            if f > g:
                f, g = g, f
            if f == g:
                result = FALSE if operator == XOR else f
            elif f == FALSE or (f == TRUE and operator != XOR):
                result = f if f == operator else g
            elif (result := known.get(key := f * BASE + g, -1)) < 0:
                if self.work > until:
                    return None
                top, other = level[f], level[g]
                if top < other:
                    waiting.append([key, top, high[f], g, None])
                    f = low[f]
                elif top > other:
                    waiting.append([key, other, f, high[g], None])
                    g = low[g]
                else:
                    waiting.append([key, top, high[f], high[g], None])
                    f, g = low[f], low[g]
                continue
            while waiting:
                key, top, f, g, if_false = split = waiting[-1]
                if if_false is None:  # that was the low half: now for the high one
                    split[4] = result
                    break
                known[key] = result = self.node(top, if_false, result)
                waiting.pop()
            else:
                return result

    def apply(self, operator: int, *pairs: tuple[int, int]) -> list[int]:
        """Join each pair of functions: node by node if that is soon done, and otherwise a level at a time."""
        if (operator, pairs) not in self._unfinished:
            until = self.work + _FEW + _FEW_A_LEVEL * len(self._stored)
            results: list[Any] = [self._join(operator, f, g, until) for f, g in pairs]
            if None not in results:
                return results
            self._unfinished[operator, pairs] = WideJoin(self, operator, pairs)
        results = self._unfinished[operator, pairs].finish(self)
        del self._unfinished[operator, pairs]
        self._known[operator].update(zip((min(p) * BASE + max(p) for p in pairs), results, strict=True))
        return results

    def _fold(self, operator: int, result: int, functions: Iterable[int]) -> int:
        # From the bottom up, so that each step adds nodes above the result instead of copying it.
        level = self.level.__getitem__
        for _, group in groupby(sorted(functions, key=level, reverse=True), level):
            row = list(group)
            while len(row) > 1:  # those that start at one variable would each copy it, so they pair off
                row = self.apply(operator, *zip(row[::2], row[1::2], strict=False)) + row[len(row) // 2 * 2 :]
            [result] = self.apply(operator, (row[0], result))
        return result

    def all_of(self, functions: Iterable[int]) -> int:
        return self._fold(AND, TRUE, functions)

    def any_of(self, functions: Iterable[int]) -> int:
        return self._fold(OR, FALSE, functions)

    def odd_of(self, functions: Iterable[int]) -> int:
        return self._fold(XOR, FALSE, functions)

    def negation(self, f: int) -> int:
        return self.odd_of([TRUE, f])

    def choose(self, condition: int, then: list[int], otherwise: list[int]) -> list[int]:
        """If, then, else, for a row of cases. Wherever an ``otherwise`` is true, its ``then`` must be too."""
        level = self.level[condition]
        plain = (self.low[condition], self.high[condition]) == (FALSE, TRUE)
        if not plain or level >= min(map(self.level.__getitem__, then + otherwise), default=level):
            gained = self.apply(AND, *((condition, f) for f in then))
            return self.apply(OR, *zip(gained, otherwise, strict=True))
        if len(then) <= _SHORT_ROW:
            return [self.node(level, low, high) for low, high in zip(otherwise, then, strict=True)]
        self.spend(len(then))
        return self.layer(level, *np.array([otherwise, then], dtype=np.int64)).tolist()

    def at_least(self, k: int, functions: Sequence[int]) -> int:
        """True when k or more are. It is quickest if they come in the order of their last variables."""
        enough = [TRUE] + [FALSE] * k  # at j: whether j of those seen so far are true
        for seen, f in enumerate(reversed(functions), start=1):
            start, stop = max(k - (len(functions) - seen), 1), min(k, seen) + 1  # the counts that can matter
            enough[start:stop] = self.choose(f, enough[start - 1 : stop - 1], enough[start:stop])
        return enough[k]
