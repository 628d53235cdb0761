"""A fault tree's network against the decision diagram and closed forms."""

import csv
import functools
import operator
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import confia_lab as cl

TOP = {"top": "yes"}
PUBLIC = Path(__file__).parents[3] / "shared/cases/openpsa"


@given(st.integers(0, 10**6))
def test_random_trees_with_every_gate_and_repeated_and_exclusive_events(seed):
    rng = np.random.default_rng(seed)
    events = [cl.Event(f"E{i}", p) for i, p in enumerate(rng.uniform(0.1, 0.9, 6))]
    events += cl.exclusive_events({"none": 0.2, "M": 0.3, "N": 0.4})
    parts = list(events)
    for _ in range(6):
        inputs = [parts[i] for i in rng.integers(len(parts), size=rng.integers(1, 8))]
        distinct = list({id(part): part for part in inputs}.values())
        voting = cl.at_least(rng.integers(len(distinct)) + 1, *distinct)
        chains = [functools.reduce(op, inputs) for op in (operator.or_, operator.and_, operator.xor)]
        parts.append([*chains, voting, ~inputs[0]][rng.integers(5)])
    tree = (parts[-1] ^ parts[-2]) | (events[0] & parts[-3])
    net = cl.as_bayes_net(tree)
    assert net.probability(TOP) == pytest.approx(tree.probability(), rel=1e-11)
    assert net.probability(TOP | {"E0": "yes"}) == pytest.approx((tree & events[0]).probability(), rel=1e-11)


@pytest.mark.parametrize("k", [1, 2, 17, 40])
def test_wide_gates_of_rare_events(k):
    events = [cl.Event(f"E{i}", 1e-5) for i in range(40)]
    gate = {1: cl.any_of, 40: cl.all_of}.get(k, functools.partial(cl.at_least, k))(*events)
    assert cl.as_bayes_net(gate).probability(TOP) == pytest.approx(
        stats.binom.sf(k - 1, 40, 1e-5), rel=1e-10, abs=0
    )


def test_a_tree_nested_thousands_deep():
    tree = functools.reduce(operator.or_, [cl.Event(f"E{i}", 1e-4) for i in range(2000)])
    assert cl.as_bayes_net(tree).probability({"E7": "yes"}, given=TOP) == pytest.approx(
        1e-4 / (1 - 0.9999**2000)
    )


def test_names_are_kept_and_never_clash():
    a, b, c = cl.Event("top", 0.1), cl.Event("and 1", 0.2), cl.Event("C", 0.3)
    assert set(cl.as_bayes_net(a | (b & c)).nodes) == {"top", "and 1", "C", "and 2", "top 1"}
    assert cl.as_bayes_net((a | b | c).named("dark")).nodes["dark"].parents == ("top", "and 1", "C")
    assert list(cl.as_bayes_net(c).nodes) == ["C"]


def test_events_with_lives_need_a_time():
    tree = cl.Event("A", cl.Exponential(rate=0.1)) & cl.Event("B", 0.5)
    assert cl.as_bayes_net(tree, 3).probability(TOP) == pytest.approx(-0.5 * np.expm1(-0.3))
    with pytest.raises(cl.InputError, match="depends on the time"):
        cl.as_bayes_net(tree)
    with pytest.raises(cl.InputError, match="not a fault tree"):
        cl.as_bayes_net(cl.Component("A", 0.9))


def test_a_huge_vote_is_refused():
    with pytest.raises(cl.InputError, match="at least 100 of 200.*above the limit"):
        cl.as_bayes_net(cl.at_least(100, *(cl.Event(f"E{i}", 0.5) for i in range(200))))


@pytest.mark.skipif(not PUBLIC.exists(), reason="The public fault trees are not beside the project.")
def test_public_trees_of_up_to_sixty_events():
    with (PUBLIC / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if int(row["basic_events"]) <= 60]
    assert rows
    for row in rows:
        files = [PUBLIC / name for name in (row["file"], *row["also_load"].split())]
        tree = cl.read_open_psa(*files, mission_time=8760)
        chance = cl.as_bayes_net(tree, 8760).probability({tree.name: "yes"})
        assert chance == pytest.approx(float(row["top_probability"]), rel=1e-10, abs=0), row["file"]
