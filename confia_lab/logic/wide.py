"""Join large functions a level at a time, after Ochi, Yasuoka and Yajima (1993).

This gives the same nodes as ``Builder._join``, which is the one to read first. There, pairs of nodes are
split one by one; here numpy splits all the pairs of a level together.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from .nodes import BOTTOM, FALSE, TRUE, XOR, Nodes, Numbers

Pairs = tuple[tuple[int, int], ...]
_BITS = 32


class WideJoin:
    """The joins of some pairs of functions. Each pair asked for gets a ticket, to find its answer by."""

    def __init__(self, nodes: Nodes, operator: int, pairs: Pairs) -> None:
        self.operator, self.wanted, self.tickets = operator, len(pairs), 0
        self.waiting: defaultdict[int, list[Numbers]] = defaultdict(list)  # by level: pairs over tickets
        self.split: list[tuple[int, Numbers, Numbers, slice]] = []
        self._ask(nodes, *np.array(pairs, dtype=np.int64).T)

    def _ask(self, nodes: Nodes, f: Numbers, g: Numbers) -> slice:
        """File each pair under its first variable, or at the bottom if its answer is plain."""
        f, g, level = np.minimum(f, g), np.maximum(f, g), np.frombuffer(nodes.level, np.int64)
        top = np.minimum(level[f], level[g])
        top[(f == g) | (f <= (FALSE if self.operator == XOR else TRUE))] = BOTTOM
        order = top.argsort()
        top, requests = top[order], np.array([(f << _BITS | g)[order], order + self.tickets])
        starts = [0, *((top[1:] != top[:-1]).nonzero()[0] + 1).tolist()]
        for at, (start, stop) in zip(top[starts].tolist(), pairwise([*starts, None]), strict=True):
            self.waiting[at].append(requests[:, start:stop])
        self.tickets += len(f)
        return slice(self.tickets - len(f), self.tickets)

    def _split(self, nodes: Nodes, top: int) -> int:
        """Split each distinct pair of a level, ask for its two halves, and count the pairs."""
        level, low, high = (np.frombuffer(field, np.int64) for field in (nodes.level, nodes.low, nodes.high))
        keys, tickets = np.concatenate(self.waiting.pop(top), axis=1)
        keys, which = np.unique(keys, return_inverse=True)
        pairs = np.array(divmod(keys, 1 << _BITS))
        asks = level[pairs] == top
        halves = np.concatenate([np.where(asks, low[pairs], pairs), np.where(asks, high[pairs], pairs)], 1)
        self.split.append((top, tickets.copy(), which, self._ask(nodes, *halves)))
        return len(keys)

    def finish(self, nodes: Nodes) -> list[int]:
        """Split from the top down, then make the nodes from the bottom up. It resumes if cut short."""
        while (top := min(self.waiting)) != BOTTOM:
            nodes.spend(self._split(nodes, top))
        keys, tickets = np.concatenate(self.waiting.pop(BOTTOM), axis=1)
        (f, g), answers = divmod(keys, 1 << _BITS), np.empty(self.tickets, np.int64)
        if self.operator == XOR:
            answers[tickets] = np.where(f == g, FALSE, g)
        else:
            answers[tickets] = np.where(f == self.operator, f, g)
        for top, tickets, which, halves in reversed(self.split):
            answers[tickets] = nodes.layer(top, *answers[halves].reshape(2, -1))[which]
        return answers[: self.wanted].tolist()
