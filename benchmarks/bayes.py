"""Queries on Bayesian networks against pyAgrum, and their growth. Run it with the peers' Python."""

import itertools
import sys
from functools import partial
from typing import Any

import numpy as np
import pyagrum
from timing import medians, race, verdict

import confia_lab as cl

EVIDENCE = {"n29": 1, "n28": 0, "n27": 1, "n21": 0, "n14": 1}


def twins(seed: int, size: int = 30) -> tuple[cl.BayesNet, Any]:
    """One random network in both libraries: 2 to 4 states a node, and up to 3 of the last 8 as parents."""
    rng, nodes, peer = np.random.default_rng(seed), [], pyagrum.BayesNet()
    sizes = rng.integers(2, 5, size).tolist()
    for i in range(size):
        above = rng.permutation(range(max(i - 8, 0), i))[: rng.integers(1, 4)].tolist()
        name, parents, table = f"n{i}", [f"n{j}" for j in above], {}
        peer.add(name, sizes[i])
        for parent in parents:
            peer.addArc(parent, name)
        for key in itertools.product(*(range(sizes[j]) for j in above)):
            row = rng.dirichlet(np.ones(sizes[i])).tolist()
            table[key] = dict(enumerate(row))
            peer.cpt(name)[dict(zip(parents, key, strict=True))] = row
        nodes.append(cl.Node(name, table if parents else table[()], parents=parents))
    return cl.BayesNet(*nodes), peer


def ask(engine: Any, peer: Any) -> Any:
    inference = engine(peer)
    inference.setEvidence(EVIDENCE)
    inference.addTarget("n1")
    return inference.posterior("n1").toarray()


def chain(length: int) -> Any:
    rows = {0: {0: 0.99, 1: 0.01}, 1: {0: 0.02, 1: 0.98}}
    links = (cl.Node(f"n{i}", rows, parents=[f"n{i - 1}"]) for i in range(1, length))
    return cl.BayesNet(cl.Node("n0", rows[0]), *links).query("n0", given={f"n{length - 1}": 1})


def main() -> bool:
    results = []
    for seed in range(5):
        net, peer = twins(seed)
        ours = partial(net.query, "n1", given=EVIDENCE)
        engines = (pyagrum.LazyPropagation, pyagrum.VariableElimination)
        peers = {f"pyagrum {engine.__name__}": partial(ask, engine, peer) for engine in engines}
        results.append(race(f"A query on 30 nodes, network {seed}", ours, peers, target=1 / 3, rounds=101))
        gap = max(abs(ours().to_numpy() - call()).max() for call in peers.values())
        results.append(gap < 1e-12)
        print(f"    the answers differ by {gap:.1g}: {verdict(results[-1])}")
    times = medians({"short": partial(chain, 1_000), "long": partial(chain, 10_000)}, rounds=3)
    results.append((growth := times["long"] / times["short"]) < 30)  # 10 is linear, 100 quadratic
    print(f"A chain of 10 times the nodes takes {growth:.3g} times as long: {verdict(results[-1])}")
    print(f"    10,000 nodes {1000 * times['long']:.4g} ms")
    return all(results)


if __name__ == "__main__":
    sys.exit(not main())
