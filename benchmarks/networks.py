"""Networks of 20 components at 200 times, against repyability. Run it with the peers' Python."""

import sys
from itertools import pairwise, product

import numpy as np
import surpyval
from repyability.rbd.non_repairable_rbd import NonRepairableRBD
from timing import medians, race, verdict

import confia_lab as cl

LAWS = {f"C{i}": (1.2 + i / 10, 800.0 + 40 * i) for i in range(20)}
TIMES = np.linspace(1, 2000, 200)


def mesh(width: int) -> list[tuple[str, str]]:
    """Stages in which each component feeds its like in the next and that one's neighbours.

    Nothing reduces to series and parallel, and the wider the mesh, the harder it is.
    """
    stages = np.reshape(list(LAWS), (-1, width)).tolist()
    edges = [("in", name) for name in stages[0]] + [(name, "out") for name in stages[-1]]
    crossings = product(pairwise(stages), range(width), range(width))
    return edges + [(before[i], after[j]) for (before, after), i, j in crossings if abs(i - j) <= 1]


def ours(edges: list[tuple[str, str]]) -> cl.System:
    """repyability's components are nodes. Here each is a link, and its edges are one-way wires."""
    parts = [
        cl.Component(name, cl.Weibull(shape=shape, scale=scale)) for name, (shape, scale) in LAWS.items()
    ]
    links = [(part.name, f"past {part.name}", part) for part in parts]
    wires = [(start if start == "in" else f"past {start}", end) for start, end in edges]
    return cl.network([*links, *wires], source="in", sink="out", one_way=True)


def theirs(edges: list[tuple[str, str]]) -> NonRepairableRBD:
    laws = {name: surpyval.Weibull.from_params([scale, shape]) for name, (shape, scale) in LAWS.items()}
    return NonRepairableRBD(edges, laws)


def compare(width: int) -> bool:
    edges = mesh(width)
    network, rival = ours(edges), theirs(edges)
    gap = abs(network.reliability(TIMES) - rival.sf(TIMES)).max()
    print(f"Largest difference in reliability: {gap:.1e}: {verdict(gap < 1e-12)}")
    solved = race(
        f"20 components, {width} wide, at 200 times",
        lambda: network.reliability(TIMES),
        {"repyability": lambda: rival.sf(TIMES)},
        target=3,
        rounds=51,
    )
    fresh = medians(
        {"confia_lab": lambda: ours(edges).reliability(TIMES), "repyability": lambda: theirs(edges).sf(TIMES)}
    )
    print(
        f"Building the model too: {fresh['repyability'] / fresh['confia_lab']:.3g} times as fast (no target)"
    )
    return gap < 1e-12 and solved


if __name__ == "__main__":
    sys.exit(False in [compare(width) for width in (2, 4, 5)])
