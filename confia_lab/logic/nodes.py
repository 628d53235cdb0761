"""The nodes of binary decision diagrams, after Bryant (1986).

A node asks about one variable and goes to ``low`` if it is false, or to ``high`` if it is true. Every path
asks in the same order, and no node is stored twice. A function is the number of its first node.
"""

from array import array
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Numbers = NDArray[np.int64]
FALSE, TRUE = 0, 1
AND, OR, XOR = 0, 1, 2  # the first two equal the constant that settles them: x and 0 = 0, x or 1 = 1
BOTTOM = 1 << 30  # the level of the two constants, below every variable
MOST_NODES = 4_000_000
BASE = 1_000_000_007  # packs two numbers into one key, a third of a tuple's size; a prime spreads the keys


class TooLargeError(InputError):
    """The diagram outgrew its limit."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            f"The decision diagram of this model outgrew the limit of {MOST_NODES:,} nodes. Use simulate(), "
            "which needs no diagram, or solve an independent part alone and put its result in its place."
        )


class Nodes:
    """A store of nodes that several functions share.

    ``work`` counts the nodes asked for, new or not, so its ``limit`` bounds both memory and time.
    """

    def __init__(self) -> None:
        # Plain arrays grow like lists, and numpy can read them without a copy.
        self.level = array("q", [BOTTOM, BOTTOM])
        self.low, self.high = array("q", [FALSE, TRUE]), array("q", [FALSE, TRUE])
        self.work, self.limit = 0, MOST_NODES
        self._stored: defaultdict[int, dict[int, int]] = defaultdict(dict)  # by level, then by children

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.limit:
            raise TooLargeError

    def store(self, level: int, low: int, high: int) -> int:
        """The one node with these three fields."""
        self.work += 1
        if self.work > self.limit:  # as in ``spend``, without a call for each node
            raise TooLargeError
        new = len(self.level)
        node = self._stored[level].setdefault(low * BASE + high, new)
        if node == new:
            self.level.append(level)
            self.low.append(low)
            self.high.append(high)
        return node

    def node(self, level: int, low: int, high: int) -> int:
        """Ask about a variable, unless the answer makes no difference."""
        if low != high:
            return self.store(level, low, high)
        self.spend(1)
        return low

    def variable(self, level: int) -> int:
        return self.store(level, FALSE, TRUE)

    def layer(self, level: int, low: Numbers, high: Numbers) -> Numbers:
        """``node`` for many pairs of children at once. The caller counts the work."""
        result, asks = low.copy(), low != high
        low, high = low[asks], high[asks]
        # Each pair is offered a number. One that is already stored keeps its own, and the offer lies unused.
        offers = range(len(self.level), len(self.level) + len(low))
        found = map(self._stored[level].setdefault, (low * BASE + high).tolist(), offers)
        result[asks] = np.fromiter(found, np.int64, len(low))
        self.level.extend(array("q", [level]) * len(low))
        self.low.frombytes(low.tobytes())
        self.high.frombytes(high.tobytes())
        return result
