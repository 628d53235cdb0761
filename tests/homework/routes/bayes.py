"""Second routes: every state of the world listed with its probability, and posteriors on a grid."""

import itertools

import numpy as np
from scipy import stats


def _worlds(*nodes):
    """P(event | evidence) over true-or-false nodes. Each node gives its chance from the nodes before it."""
    weights = {
        world: np.prod(
            [node(*world[:i]) if world[i] else 1 - node(*world[:i]) for i, node in enumerate(nodes)]
        )
        for world in itertools.product([False, True], repeat=len(nodes))
    }

    def chance(event, evidence=lambda *_: True):
        possible = {world: weight for world, weight in weights.items() if evidence(*world)}
        return sum(weight for world, weight in possible.items() if event(*world)) / sum(possible.values())

    return chance


def _first(*world):
    return world[0]


def _last(*world):
    return world[-1]


def cracked_weld(cracked, caught, false_alarms):
    chance = _worlds(lambda: cracked / 100, lambda crack: (caught if crack else false_alarms) / 100)
    return {
        "flagged": chance(_last),
        "if_flagged": chance(_first, _last),
        "if_passed": chance(_first, lambda _, flag: not flag),
    }


def chain(dusty, dirty_dusty, dirty_clean, fails_dirty, fails_clean, failed):
    nodes = [
        lambda: dusty / 100,
        lambda dust: (dirty_dusty if dust else dirty_clean) / 100,
        lambda _, dirt: (fails_dirty if dirt else fails_clean) / 100,
    ]
    chance = _worlds(*nodes)
    fails = chance(_last)
    # Picking for the store is one more node, whose only parent is the outcome.
    picked = _worlds(
        *nodes, lambda *world: (failed / fails if world[-1] else (100 - failed) / (1 - fails)) / 1e4
    )
    return {"fails": fails, "from_dust": chance(_first, _last), "in_store": picked(_first, _last)}


def explaining_away(worn, blocked, both, bearing_only, filter_only, neither):
    table = [[neither, filter_only], [bearing_only, both]]
    chance = _worlds(lambda: worn, lambda _: blocked, lambda wear, block: table[wear][block])
    return {
        "on_alarm": chance(_first, _last),
        "if_blocked": chance(_first, lambda _, block, alarm: alarm and block),
        "if_clear": chance(_first, lambda _, block, alarm: alarm and not block),
    }


def where_to_look(seized_a, seized_b, stuck):
    def flood(a, b, switch):
        return (a or switch) and (b or switch)

    chance = _worlds(lambda: seized_a, lambda _: seized_b, lambda *_: stuck)
    switch, pump = chance(_last, flood), chance(_first, flood)
    suspect = max((switch, "switch"), (pump, "pump A"))[1]
    return {"flood": chance(flood), "switch": switch, "pump_a": pump, "suspect": suspect}


def two_detectors(shifts, both, first, second, leak):
    counts = np.array([[both, first], [second, shifts - both - first - second]])
    test = stats.chi2_contingency(counts, correction=False)

    def leak_given_both(table):
        return _worlds(lambda: leak, lambda gas: 1 if gas else table[0, 0] / table.sum())(_first, _last)

    return {
        "expected": test.expected_freq[0, 0],
        "by_network": leak_given_both(test.expected_freq),
        "by_log": leak_given_both(counts),
        "network": "adequate" if test.pvalue > 0.0027 else "missing a cause",
    }


def new_inverter(rate, worth, units, months, failures):
    grid = (np.arange(40_000) + 0.5) / 40_000
    before = grid ** (rate * worth - 1) * np.exp(-worth * grid)
    likelihood = (grid**failures) * np.exp(-grid * months / 12) ** units

    def quantiles(weights, shares):
        return np.interp(shares, weights.cumsum() / weights.sum(), grid + 0.5 / len(grid))

    feet, tops = np.transpose([quantiles(weights, [0.025, 0.975]) for weights in (before, likelihood)])
    return {
        "mean": np.average(grid, weights=before * likelihood),
        "bound": quantiles(before * likelihood, 0.95),
        "prior": "credible" if feet.max() < tops.min() else "in conflict",
    }


def worth_testing(cracked, replacement, loss, price, caught, false_alarms):
    chance = _worlds(lambda: cracked, lambda crack: (caught if crack else false_alarms) / 100)

    def cost(rule):  # whether to replace a shaft that passes, and one that is condemned
        return replacement * chance(lambda _, bad: rule[bad]) + loss * chance(
            lambda c, bad: c and not rule[bad]
        )

    sail, replace = cost([False, False]), cost([True, True])
    tested = min(map(cost, itertools.product([False, True], repeat=2)))
    return {
        "untested": min(sail, replace),
        "condemned": chance(_first, _last),
        "worth": min(sail, replace) - tested,
        "action": min((sail, "sail"), (replace, "replace"), (tested + price, "test"))[1],
    }
