"""The decision diagram against enumeration, and at sizes where recursion or a poor order would fail."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import confia_lab as cl
from confia_lab.logic import compiler, nodes
from confia_lab.logic.compiler import compile_formula
from confia_lab.logic.formula import Formula
from confia_lab.logic.sets import MinimalSets

NAMES = "ABCDEF"
SETS = [s for size in range(7) for s in itertools.combinations(NAMES, size)]


@st.composite
def formulas(draw, gates=("and", "or", "at least", "not", "xor")):
    """Gates over six variables, each free to reuse any earlier one."""
    nodes = [Formula(None, name=name) for name in NAMES]
    for gate in draw(st.lists(st.sampled_from(gates), min_size=3, max_size=9)):
        inputs = [nodes[-1], *draw(st.lists(st.sampled_from(nodes), min_size=1, max_size=3))]
        k = draw(st.integers(1, len(inputs))) if gate == "at least" else None
        nodes.append(Formula(gate, inputs[1:2] if gate == "not" else inputs, k=k))
    return Formula("at least", [*nodes[-3:], *nodes[:6]], k=draw(st.integers(1, 9)))


def holds(node, true):
    if node.gate is None:
        return node.name in true
    count = sum(holds(part, true) for part in node.inputs)
    needs = {"and": len(node.inputs), "or": 1, "at least": node.k}
    return count >= needs[node.gate] if node.gate in needs else count % 2 == (node.gate == "xor")


def exactly(true_sets, p):
    return sum(math.prod(p[n] if n in s else 1 - p[n] for n in NAMES) for s in true_sets)


@settings(max_examples=100)
@given(formulas(), st.lists(st.sampled_from([0, 1e-25, 1e-9, 0.1, 0.5, 0.7, 1]), min_size=6, max_size=6))
def test_probabilities_keep_their_digits(formula, chances):
    diagram, p = compile_formula(formula), dict(zip(NAMES, map(Fraction, chances), strict=True))
    true_sets = [s for s in SETS if holds(formula, s)]
    true, false = np.array([[float(p[n]), float(1 - p[n])] for n in diagram.variables]).T
    for of, expected in (True, exactly(true_sets, p)), (False, 1 - exactly(true_sets, p)):
        assert math.isclose(
            diagram.probability(true[:, None], false[:, None], of)[0], expected, rel_tol=1e-12
        )
    for name, *found in zip(diagram.variables, *diagram.conditionals(true, false), strict=True):
        high, low = (exactly(true_sets, p | {name: value}) for value in (1, 0))
        assert found == pytest.approx([float(high), float(low), float(high - low)], rel=1e-8, abs=1e-300)


@settings(max_examples=100)
@given(st.data(), st.booleans(), st.integers(1, 6))
def test_minimal_sets(data, monotone, most):
    formula = data.draw(formulas(("and", "or", "at least")) if monotone else formulas())
    true_sets = [set(s) for s in SETS if holds(formula, s)]
    least = sorted(tuple(sorted(s)) for s in true_sets if not any(other < s for other in true_sets))
    family, small = (
        MinimalSets(compile_formula(formula), monotone=monotone),
        [s for s in least if len(s) <= most],
    )
    assert (sorted(family.listed()), family.count()) == (least, len(least))
    assert (sorted(family.listed(most)), family.count(most)) == (small, len(small))
    assert family.total_size() == sum(map(len, least))
    assert family.sum_of_products(np.full((6, 1), 0.5))[0] == sum(0.5 ** len(s) for s in least)


@given(formulas(), st.permutations(NAMES))
def test_any_order_and_the_dual_give_the_same_function(formula, order):
    states = np.array([[name in s for s in SETS] for name in order], dtype=float)
    diagram, expected = compile_formula(formula, order), [holds(formula, s) for s in SETS]
    assert diagram.probability(states, 1 - states).tolist() == expected
    assert diagram.dual().probability(1 - states, states, of=False).tolist() == expected


@given(formulas())
def test_a_race_cut_into_tiny_turns_gives_the_same_function(formula):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiler, "_HEAD_START", 3)
        patch.setattr(compiler, "_resumes", lambda gate: True)
        diagram = compile_formula(formula)
    states = np.array([[name in s for s in SETS] for name in diagram.variables], dtype=float)
    assert diagram.probability(states, 1 - states).tolist() == [holds(formula, s) for s in SETS]


def test_gates_nested_thousands_deep():
    top, expected = cl.Event("E", 0.5), 0.5
    for i in range(3000):
        top = top | cl.Event(f"E{i}", 0.3) if i % 2 else cl.Event(f"E{i}", 0.8) & top
        expected = 0.3 + 0.7 * expected if i % 2 else 0.8 * expected
    assert top.probability() == pytest.approx(expected)
    assert top.decision_diagram().size == 3001
    assert top.count_cut_sets() == 1501
    assert top.cut_sets(max_order=2) == [("E2999",), ("E2997", "E2998")]
    assert top.importance().birnbaum["E2998"] == pytest.approx(0.7 * (expected - 0.3) / 0.56)
    assert top.block_diagram().unreliability() == pytest.approx(expected)
    assert (~top).probability() == pytest.approx(1 - expected)
    assert "3001" in repr(top)


def test_a_gate_shared_at_every_level_is_not_unfolded():
    top = cl.Event("A", 0.25)
    for _ in range(1200):
        top = cl.all_of(top, cl.any_of(top, cl.Event("B", 0.5)))
    assert top.probability() == 0.25


def test_past_the_limit_the_way_out_works(monkeypatch):
    monkeypatch.setattr(nodes, "MOST_NODES", 30_000)
    rng, events = np.random.default_rng(1), [cl.Event(f"E{i}", 0.5) for i in range(80)]
    tangle = cl.FaultTree("xor", [events[a] & events[b] for a, b in rng.integers(80, size=(300, 2))])
    with pytest.raises(cl.InputError, match=r"limit of 30,000 nodes.*simulate"):
        tangle.probability()
    estimate = tangle.simulate(simulations=2000, seed=1)
    assert estimate.low < 0.5 < estimate.high  # a quadratic form of high rank is balanced
