"""A network of 20 components at 200 times, against repyability. Run it with the peers' Python."""

import sys
from itertools import pairwise, product

import numpy as np
import surpyval
from repyability.rbd.non_repairable_rbd import NonRepairableRBD
from timing import medians, race, verdict

import confia_lab as cl

# Five stages of four. Each component feeds its like in the next stage and that one's neighbours, so
# nothing reduces to series and parallel.
STAGES = [[f"{stage}{row}" for row in range(4)] for stage in "ABCDE"]
LAWS = {name: (1.2 + i / 10, 800.0 + 40 * i) for i, name in enumerate(np.ravel(STAGES).tolist())}
EDGES = [("in", name) for name in STAGES[0]] + [(name, "out") for name in STAGES[-1]]
EDGES += [
    (before[i], after[j])
    for (before, after), i, j in product(pairwise(STAGES), range(4), range(4))
    if abs(i - j) <= 1
]
TIMES = np.linspace(1, 2000, 200)


def ours() -> cl.System:
    """repyability's components are nodes. Here each is a link, and its edges are one-way wires."""
    parts = [
        cl.Component(name, cl.Weibull(shape=shape, scale=scale)) for name, (shape, scale) in LAWS.items()
    ]
    links = [(part.name, f"past {part.name}", part) for part in parts]
    wires = [(start if start == "in" else f"past {start}", end) for start, end in EDGES]
    return cl.network([*links, *wires], source="in", sink="out", one_way=True)


def theirs() -> NonRepairableRBD:
    laws = {name: surpyval.Weibull.from_params([scale, shape]) for name, (shape, scale) in LAWS.items()}
    return NonRepairableRBD(EDGES, laws)


def main() -> bool:
    network, rival = ours(), theirs()
    gap = abs(network.reliability(TIMES) - rival.sf(TIMES)).max()
    print(f"Largest difference in reliability: {gap:.1e}: {verdict(gap < 1e-12)}")
    solved = race(
        "20 components at 200 times",
        lambda: network.reliability(TIMES),
        {"repyability": lambda: rival.sf(TIMES)},
        target=3,
        rounds=51,
    )
    fresh = medians(
        {"confia_lab": lambda: ours().reliability(TIMES), "repyability": lambda: theirs().sf(TIMES)}
    )
    print(
        f"Building the model too: {fresh['repyability'] / fresh['confia_lab']:.3g} times as fast (no target)"
    )
    return gap < 1e-12 and solved


if __name__ == "__main__":
    sys.exit(not main())
