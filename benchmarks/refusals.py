"""How long a model that is too large takes to be refused, beside a plain loop that makes as many nodes."""

import random
import sys
import time
from collections.abc import Callable
from itertools import product
from unittest.mock import patch

from timing import verdict

import confia_lab as cl

TARGET = 2


def events(count: int, prefix: str = "E") -> list[cl.Event]:
    return [cl.Event(f"{prefix}{i}", 0.01) for i in range(count)]


def tangle(count: int, gates: int, inputs: int) -> cl.FaultTree:
    rng, pool = random.Random(1), events(count)
    return cl.any_of(cl.all_of(rng.sample(pool, inputs)) for _ in range(gates))


def grid(side: int) -> cl.System:
    steps = product(range(side), range(side), [(0, 1), (1, 0)])
    pairs = [((x, y), (x + a, y + b)) for x, y, (a, b) in steps if max(x + a, y + b) < side]
    links = [(*pair, cl.Component(str(pair), 0.9)) for pair in pairs]
    return cl.network(links, source=(0, 0), sink=(side - 1, side - 1))


def badly_ordered_pairs() -> Callable[[], object]:
    first, second = events(40, "A"), events(40, "B")
    top = cl.any_of(a & b for a, b in zip(first, second, strict=True))
    return lambda: top.decision_diagram(order=[event.name for event in first + second])


def badly_ordered_chain() -> Callable[[], object]:
    """Each gate copies the diagram, which is one node wide: there is nothing for numpy to gain."""
    top, *rest = parts = events(4000)
    for i, event in enumerate(rest):
        top = top | event if i % 2 else top & event
    return lambda: top.decision_diagram(order=[event.name for event in parts])


def seconds_to_refuse(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    try:
        job()
    except cl.InputError:
        return time.perf_counter() - start
    sys.exit("A model meant to be too large was solved. Make it larger.")


if __name__ == "__main__":
    with patch("confia_lab.logic.builder._FEW", 10**9):
        plain = seconds_to_refuse(tangle(300, 600, 3).probability)
    print(f"A random tree of 300 events, node by node: {plain:.1f} s")
    jobs = {
        "The same tree": tangle(300, 600, 3).probability,
        "5,000 random cut sets of 30 events": tangle(30, 5000, 10).probability,
        "2,500 of 5,000 events": cl.at_least(2500, *events(5000)).probability,
        "40 pairs in a bad order": badly_ordered_pairs(),
        "A grid of 14 by 14 junctions": grid(14).reliability,
        "A list of the cut sets of 200 of 600 events": cl.at_least(200, *events(600)).cut_sets,
    }
    ratios = []
    for title, job in jobs.items():
        ratios.append(plain / (taken := seconds_to_refuse(job)))
        met = verdict(ratios[-1] >= TARGET)
        print(f"{title}: {taken:.1f} s, {ratios[-1]:.3g} times as fast (target {TARGET}): {met}")
    taken = seconds_to_refuse(badly_ordered_chain())
    print(f"4,000 nested gates in a bad order: {taken:.1f} s, {plain / taken:.3g} times as fast (no target)")
    sys.exit(min(ratios) < TARGET)
