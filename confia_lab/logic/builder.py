"""Build binary decision diagrams, after Bryant (1986).

A node asks about one variable and goes to ``low`` if it is false, or to ``high`` if it is true. Every path
asks in the same order, and no node is stored twice. A function is the number of its first node.
"""

from collections.abc import Iterable, Sequence

from ..errors import InputError

FALSE, TRUE = 0, 1
AND, OR, XOR = 0, 1, 2  # the first two equal the constant that settles them: x and 0 = 0, x or 1 = 1
BOTTOM = 1 << 30  # the level of the two constants, below every variable
MOST_NODES = 4_000_000


class TooLargeError(InputError):
    """The diagram outgrew its limit."""


class Builder:
    """A store of nodes that several functions share.

    >>> builder = Builder()
    >>> a, b = builder.variable(0), builder.variable(1)
    >>> builder.any_of([a, builder.all_of([a, b])]) == a
    True
    """

    def __init__(self, limit: int | None = None) -> None:
        self.level, self.low, self.high = [BOTTOM, BOTTOM], [FALSE, TRUE], [FALSE, TRUE]
        self.limit = limit or MOST_NODES
        self._stored: dict[int, int] = {}
        self._known: tuple[dict[int, int], ...] = ({}, {}, {})

    def store(self, level: int, low: int, high: int) -> int:
        """The one node with these three fields."""
        key = level << 60 | low << 30 | high  # one integer takes a third of a tuple's memory
        node = self._stored.get(key)
        if node is None:
            node = self._stored[key] = len(self.level)
            if node > self.limit:
                raise self.too_large()
            self.level.append(level)
            self.low.append(low)
            self.high.append(high)
        return node

    def too_large(self) -> TooLargeError:
        return TooLargeError(
            f"The decision diagram of this model outgrew the limit of {self.limit:,} nodes. Use simulate(), "
            "which needs no diagram, or solve an independent part alone and put its result in its place."
        )

    def variable(self, level: int) -> int:
        return self.store(level, FALSE, TRUE)

    def apply(self, operator: int, f: int, g: int) -> int:
        """Join two functions: split both on the first variable of either, and join the halves."""
        level, low, high, known = self.level, self.low, self.high, self._known[operator]
        todo, done = [(f, g)], []
        while todo:
            f, g = todo.pop()
            if f < 0:  # both halves are done; this entry holds the level and the pair that was split
                if_true, if_false = done.pop(), done.pop()
                known[g] = node = if_true if if_true == if_false else self.store(~f, if_false, if_true)
                done.append(node)
                continue
            if f > g:
                f, g = g, f
            if f == g:
                done.append(FALSE if operator == XOR else f)
            elif f == FALSE or (f == TRUE and operator != XOR):
                done.append(f if f == operator else g)
            elif (key := f << 30 | g) in known:
                done.append(known[key])
            elif level[f] < level[g]:
                todo += (~level[f], key), (high[f], g), (low[f], g)
            elif level[f] > level[g]:
                todo += (~level[g], key), (f, high[g]), (f, low[g])
            else:
                todo += (~level[f], key), (high[f], high[g]), (low[f], low[g])
        return done[0]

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
            return then if then == otherwise else self.store(level, otherwise, then)
        halves = self.apply(AND, condition, then), self.apply(AND, self.negation(condition), otherwise)
        return self.apply(OR, *halves)

    def at_least(self, k: int, functions: Sequence[int]) -> int:
        """True when k or more are. ``enough[j]`` says that j of those seen so far are true."""
        enough = [TRUE] + [FALSE] * k
        for seen, f in enumerate(sorted(functions, key=self.level.__getitem__, reverse=True), start=1):
            for j in range(min(k, seen), max(k - (len(functions) - seen), 1) - 1, -1):
                enough[j] = self.choose(f, enough[j - 1], enough[j])
        return enough[k]
