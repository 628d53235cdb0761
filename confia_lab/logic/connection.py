"""The decision diagram of "a route leads from the source to the sink", without listing any route.

The links are decided one at a time. All that matters of those already decided is which of the junctions
still in play can reach which, so histories that agree on that share one node.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .builder import Builder
from .nodes import FALSE, TRUE

MOST_STATES = 300_000
Pair = tuple[Hashable, Hashable]
States = NDArray[Any]  # a row for each state, with a bit mask for each place of the places that it reaches
_SOURCE, _SINK = 0, 1  # the first two places


def distances(arcs: Sequence[Pair], start: Hashable) -> dict[Hashable, int]:
    """The fewest arcs from ``start`` to each junction that it reaches, nearest first."""
    onward = defaultdict(list)
    for a, b in arcs:
        onward[a].append(b)
    found, queue = {start: 0}, [start]
    for here in queue:
        for there in onward[here]:
            if there not in found:
                found[there] = found[here] + 1
                queue.append(there)
    return found


def sweep_order(links: Sequence[Pair], source: Hashable) -> list[int]:
    """An order of the links that keeps few junctions in play: the best of a few sweeps."""
    arcs = [*links, *((b, a) for a, b in links)]
    outward = list(distances(arcs, source))
    orders = []
    for junctions in (outward, list(distances(arcs, outward[-1])), _greedy(arcs, source)):
        rank = {junction: place for place, junction in enumerate(junctions)}
        keys = [sorted((rank[a], rank[b]), reverse=True) for a, b in links]
        orders.append(sorted(range(len(links)), key=keys.__getitem__))

    def effort(order: list[int]) -> int:
        last, active, total = {end: i for i in order for end in links[i]}, set[Hashable](), 0
        for i in order:
            active.update(links[i])
            total += 3 ** min(len(active), 60)
            active.difference_update(end for end in links[i] if last[end] == i)
        return total

    return min([*orders, list(range(len(links)))], key=effort)


def _greedy(arcs: Sequence[Pair], source: Hashable) -> list[Hashable]:
    """Junctions in turn, always that with most links to those taken; it follows one branch to its end."""
    onward, taken, ties = defaultdict(list), dict[Hashable, None](), defaultdict[Hashable, int](int)
    for a, b in arcs:
        onward[a].append(b)
    heap, clock = [(0, 0, source)], 0
    while heap:
        if (here := heapq.heappop(heap)[2]) not in taken:
            taken[here] = None
            for there in onward[here]:
                ties[there], clock = ties[there] + 1, clock + 1
                heapq.heappush(heap, (-ties[there], -clock, there))
    return list(taken)


def connected(
    builder: Builder, links: Sequence[tuple[Hashable, Hashable, int, bool]], source: Hashable, sink: Hashable
) -> int:
    """``links`` holds two junctions, the function that opens the link, and whether it is two-way."""
    last = {end: index for index, link in enumerate(links) for end in link[:2]}
    place, free = {source: _SOURCE, sink: _SINK}, list[int]()
    states: States = np.array([[1 << _SOURCE, 1 << _SINK]], dtype=np.int64)
    steps, seen = [], 0
    for index, (a, b, opens, two_way) in enumerate(links):
        for end in (a, b):
            if end not in place:
                place[end], states = (free.pop(), states) if free else (states.shape[1], _widened(states))
        leaving = [place[end] for end in (a, b) if last[end] == index and place[end] > _SINK]
        opened = _open(states, place[a], place[b])
        if two_way:
            opened = _open(opened, place[b], place[a])
        cases = opened if opens == TRUE else np.concatenate([states, opened])  # a wire is never shut
        outcomes, states = _settle(cases, leaving, last[source] <= index, last[sink] <= index)
        if (seen := seen + len(states) * (1 + states.shape[1] // 16)) > MOST_STATES:
            raise InputError(
                f"This network is too tangled to solve exactly: its sweep passed the limit of "
                f"{MOST_STATES:,} states. Use simulate(), which works at any size."
            )
        steps.append(outcomes)
        free += leaving
    nodes = [FALSE] * len(states)
    for (_, _, opens, _), outcomes in zip(reversed(links), reversed(steps), strict=True):
        ends = [FALSE, TRUE, *nodes]
        nodes = [ends[outcome] for outcome in outcomes]
        if opens != TRUE:
            nodes = builder.choose(opens, nodes[len(nodes) // 2 :], nodes[: len(nodes) // 2])
    return nodes[0]


def _widened(states: States) -> States:
    """With one more place, which reaches only itself. Python's own integers take over where numpy's end."""
    width = states.shape[1]
    new = np.full((len(states), 1), 1 << width, dtype=np.int64 if width < 63 else object)
    return np.concatenate([states, new], axis=1)


def _open(reach: States, a: int, b: int) -> States:
    """Whatever reached a now reaches all that b does."""
    return reach | (reach >> a & 1) * reach[:, b, None]


def _settle(
    reach: States, leaving: list[int], source_done: bool, sink_done: bool
) -> tuple[list[int], States]:
    """Each case's outcome, and the distinct states left open, which are numbered after false and true."""
    bits = 1 << np.arange(reach.shape[1]).astype(reach.dtype)
    gone = sum(1 << place for place in leaving)
    fed, drains = reach[:, _SOURCE] & ~gone, reach >> _SINK & 1
    draining = drains @ bits & ~gone
    won, lost = drains[:, _SOURCE], source_done & (fed == 1 << _SOURCE) | sink_done & (draining == 1 << _SINK)
    # Nothing is gained by reaching a junction that is fed, or by going on from one that leads to the sink.
    idle = (gone | fed | draining)[:, None] & bits
    rest = np.where(idle, bits | (drains * (bits & gone == 0)) << _SINK, reach & ~(gone | fed)[:, None])
    rest[:, _SOURCE] = fed
    following: dict[tuple[int, ...], int] = {}
    outcomes = [
        TRUE if yes else FALSE if no else following.setdefault(tuple(state), len(following) + 2)
        for yes, no, state in zip(won.tolist(), lost.tolist(), rest.tolist(), strict=True)
    ]
    return outcomes, np.array(list(following), dtype=reach.dtype).reshape(-1, reach.shape[1])
