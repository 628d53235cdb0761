"""Build binary decision diagrams, after Bryant (1986).

A node asks about one variable and goes to ``low`` if it is false, or to ``high`` if it is true. Every path
asks in the same order, and no node is stored twice. A function is the number of its first node.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import InputError

FALSE, TRUE = 0, 1
AND, OR, XOR = 0, 1, 2  # the first two equal the constant that settles them: x and 0 = 0, x or 1 = 1
BOTTOM = 1 << 30  # the level of the two constants, below every variable
MOST_NODES = 4_000_000
_BASE = 1_000_000_007  # packs numbers into one key, a third of a tuple's size; a prime spreads the keys well


class TooLargeError(InputError):
    """The diagram outgrew its limit."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            f"The decision diagram of this model outgrew the limit of {MOST_NODES:,} nodes. Use simulate(), "
            "which needs no diagram, or solve an independent part alone and put its result in its place."
        )


class Builder:
    """A store of nodes that several functions share.

    ``work`` counts the nodes asked for, new or not, so its ``limit`` bounds both memory and time.

    >>> builder = Builder()
    >>> a, b = builder.variable(0), builder.variable(1)
    >>> builder.any_of([a, builder.all_of([a, b])]) == a
    True
    """

    def __init__(self) -> None:
        self.level, self.low, self.high = [BOTTOM, BOTTOM], [FALSE, TRUE], [FALSE, TRUE]
        self.work, self.limit = 0, MOST_NODES
        self._stored: dict[int, int] = {}
        self._known: tuple[dict[int, int], ...] = ({}, {}, {})

    def store(self, level: int, low: int, high: int) -> int:
        """The one node with these three fields."""
        self.work += 1
        if self.work > self.limit:
            raise TooLargeError
        new = len(self.level)
        node = self._stored.setdefault((level * _BASE + low) * _BASE + high, new)
        if node == new:
            self.level.append(level)
            self.low.append(low)
            self.high.append(high)
        return node

    def node(self, level: int, low: int, high: int) -> int:
        """Ask about a variable, unless the answer makes no difference."""
        if low != high:
            return self.store(level, low, high)
        self.work += 1
        if self.work > self.limit:
            raise TooLargeError
        return low

    def variable(self, level: int) -> int:
        return self.store(level, FALSE, TRUE)

    def apply(self, operator: int, f: int, g: int) -> int:
        """Join two functions: split both on the first variable of either, and join the halves."""
        level, low, high, known = self.level, self.low, self.high, self._known[operator]
        waiting: list[list[Any]] = []  # splits: the pair's key, the level, the high halves, the low result
        while True:
            if f > g:
                f, g = g, f
            if f == g:
                result = FALSE if operator == XOR else f
            elif f == FALSE or (f == TRUE and operator != XOR):
                result = f if f == operator else g
            elif (result := known.get(key := f * _BASE + g, -1)) < 0:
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

    def _fold(self, operator: int, result: int, functions: Iterable[int]) -> int:
        # From the bottom up, so that each step adds nodes above the result instead of copying it.
        for f in sorted(functions, key=self.level.__getitem__, reverse=True):
            result = self.apply(operator, f, result)
        return result

    def all_of(self, functions: Iterable[int]) -> int:
        return self._fold(AND, TRUE, functions)

    def any_of(self, functions: Iterable[int]) -> int:
        return self._fold(OR, FALSE, functions)

    def odd_of(self, functions: Iterable[int]) -> int:
        return self._fold(XOR, FALSE, functions)

    def negation(self, f: int) -> int:
        return self.apply(XOR, TRUE, f)

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        """If, then, else."""
        level = self.level[condition]
        plain = (self.low[condition], self.high[condition]) == (FALSE, TRUE)
        if plain and level < self.level[then] and level < self.level[otherwise]:
            return self.node(level, otherwise, then)
        halves = self.apply(AND, condition, then), self.apply(AND, self.negation(condition), otherwise)
        return self.apply(OR, *halves)

    def at_least(self, k: int, functions: Sequence[int]) -> int:
        """True when k or more are. ``enough[j]`` says that j of those seen so far are true."""
        enough = [TRUE] + [FALSE] * k
        for seen, f in enumerate(sorted(functions, key=self.level.__getitem__, reverse=True), start=1):
            for j in range(min(k, seen), max(k - (len(functions) - seen), 1) - 1, -1):
                enough[j] = self.choose(f, enough[j - 1], enough[j])
        return enough[k]
