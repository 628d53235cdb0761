"""The decision diagram of "a route leads from the source to the sink", without listing any route.

The links are decided one at a time. All that matters of those already decided is which of the junctions
still in play can reach which, so histories that agree on that share one node.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Sequence

from ..errors import InputError
from .builder import FALSE, TRUE, Builder

MOST_STATES = 300_000
Pair = tuple[Hashable, Hashable]
State = tuple[int, ...]  # for each place, a bit mask of the places that it reaches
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
    place, free, width = {source: _SOURCE, sink: _SINK}, list[int](), 2
    layer: dict[State, int] = {(1 << _SOURCE, 1 << _SINK): 2}  # numbered after false and true
    steps, seen = [], 0
    for index, (a, b, opens, two_way) in enumerate(links):
        for end in (a, b):
            if end not in place:
                place[end], width = (free.pop(), width) if free else (width, width + 1)
        leaving = [place[end] for end in (a, b) if last[end] == index and place[end] > _SINK]
        terminals = (last[source] <= index, last[sink] <= index)
        following: dict[State, int] = {}
        outcomes = []
        for state in layer:
            reach = [*state, *(1 << new for new in range(len(state), width))]
            opened = _open(reach, place[a], place[b])
            if two_way:
                opened = _open(opened, place[b], place[a])
            for case in (opened,) if opens == TRUE else (reach, opened):  # a wire is never shut
                rest = _settle(case, leaving, *terminals)
                known = rest if isinstance(rest, int) else following.setdefault(rest, len(following) + 2)
                outcomes.append(known)
        if (seen := seen + len(following) * (1 + width // 16)) > MOST_STATES:
            raise InputError(
                f"This network is too tangled to solve exactly: its sweep passed the limit of "
                f"{MOST_STATES:,} states. Use simulate(), which works at any size."
            )
        steps.append(outcomes)
        layer, free = following, free + leaving
    nodes = [FALSE, TRUE] + [FALSE] * len(layer)
    for link, outcomes in zip(reversed(links), reversed(steps), strict=True):
        if link[2] == TRUE:
            nodes = [FALSE, TRUE, *(nodes[up] for up in outcomes)]
        else:
            pairs = zip(outcomes[::2], outcomes[1::2], strict=True)
            nodes = [FALSE, TRUE, *(builder.choose(link[2], nodes[up], nodes[down]) for down, up in pairs)]
    return nodes[2]


def _open(reach: list[int], a: int, b: int) -> list[int]:
    """Whatever reached a now reaches all that b does."""
    return [mask | reach[b] if mask >> a & 1 else mask for mask in reach]


def _settle(reach: list[int], leaving: list[int], source_done: bool, sink_done: bool) -> State | int:
    """True or false if the outcome is decided, and otherwise only what can still matter."""
    if reach[_SOURCE] >> _SINK & 1:
        return TRUE
    gone = sum(1 << place for place in leaving)
    fed = reach[_SOURCE] & ~gone
    draining = sum(1 << place for place, mask in enumerate(reach) if mask >> _SINK & 1) & ~gone
    if (source_done and fed == 1 << _SOURCE) or (sink_done and draining == 1 << _SINK):
        return FALSE
    # Nothing is gained by reaching a junction that is fed, or by going on from one that leads to the sink.
    rest = [
        1 << place | (draining >> place & 1) << _SINK
        if (gone | fed | draining) >> place & 1
        else mask & ~(gone | fed)
        for place, mask in enumerate(reach)
    ]
    return (fed, *rest[1:])
