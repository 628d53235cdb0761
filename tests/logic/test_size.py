"""Sizes at which recursion or a poor order would fail, and sizes past the limits."""

import numpy as np
import pytest
from scipy import stats

import confia_lab as cl
from confia_lab.logic import builder, nodes
from confia_lab.logic.compiler import compile_formula
from confia_lab.logic.connection import connected
from confia_lab.logic.diagram import Diagram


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


@pytest.mark.parametrize("cells", [1, 50, 10**6])
def test_many_cases_are_solved_in_chunks(monkeypatch, cells):
    monkeypatch.setattr("confia_lab.logic.diagram._MOST_CELLS", cells)
    events, p = [cl.Event(f"E{i}", 0.5) for i in range(6)], np.tile(np.linspace(0, 1, 11), (6, 1))
    tops = [cl.at_least(k, *events) for k in (1, 3)]
    expected = stats.binom.sf([[0], [2]], 6, p[0])
    assert compile_formula(tops).probability(p, 1 - p) == pytest.approx(expected)
    for top, row in zip(tops, expected, strict=True):
        assert compile_formula(top).probability(p, 1 - p) == pytest.approx(row)


def test_a_vote_of_hundreds_with_shared_events_follows_the_binomial_law():
    boards = [cl.Event("B0", 0.1), cl.Event("B1", 0.2)]
    top = cl.at_least(130, *(cl.Event(f"P{i}", 0.4) | boards[i % 2] for i in range(300)))
    assert top.probability() == pytest.approx(0.28 + 0.72 * stats.binom.sf(129, 300, 0.4), rel=1e-12)


def test_thousands_of_gates_that_share_an_event_are_not_copied_again_and_again(monkeypatch):
    monkeypatch.setattr(nodes, "MOST_NODES", 200_000)
    trains = [cl.Event("board", 0.1) | cl.Event(f"P{i}", 0.999) for i in range(2000)]
    assert cl.all_of(trains).probability() == pytest.approx(0.1 + 0.9 * 0.999**2000)
    trains = [cl.Event("board", 0.1) | cl.Event(f"P{i}", 0.001) for i in range(2000)]
    assert cl.at_least(3, *trains).probability() == pytest.approx(0.1 + 0.9 * stats.binom.sf(2, 2000, 0.001))


def test_the_order_in_which_cut_sets_are_written_does_not_make_them_too_large(monkeypatch):
    monkeypatch.setattr(nodes, "MOST_NODES", 200_000)
    events = [cl.Event(f"E{i}", 0.03) for i in range(1001)]
    top = cl.any_of(events[i] & events[i + 1] for i in np.random.default_rng(1).permutation(1000))
    no_two_running = np.linalg.matrix_power([[0.97, 0.03], [0.97, 0]], 1001)[0].sum()
    assert top.probability() == pytest.approx(1 - no_two_running)


def test_a_network_with_more_junctions_in_play_than_an_integer_has_bits():
    store = builder.Builder()
    wires = [("in", i, nodes.TRUE, False) for i in range(70)]
    root = connected(store, [*wires, *((i, "out", store.variable(i), True) for i in range(70))], "in", "out")
    up = np.linspace(0.001, 0.02, 70)[:, None]
    found = Diagram.of(store, root, [str(i) for i in range(70)]).probability(up, 1 - up, of=False)
    assert found[0] == pytest.approx(np.prod(1 - up))


def test_too_many_sets_are_refused_before_the_search_ends_and_the_way_out_works(monkeypatch):
    events = [cl.Event(f"E{i}", 0.1) for i in range(600)]
    top = cl.at_least(200, *events) | (events[0] & cl.Event("A", 0.1))
    assert top.decision_diagram().size > 80_000
    monkeypatch.setattr(nodes, "MOST_NODES", 40_000)
    with pytest.raises(cl.InputError, match=r"more than 1,000,000 minimal cut sets.*max_order"):
        top.cut_sets()
    with pytest.raises(cl.InputError, match=r"minimal sets outgrew the limit of 40,000 nodes.*max_order"):
        top.count_cut_sets()
    assert (top.cut_sets(max_order=5), top.count_cut_sets(max_order=5)) == ([("A", "E0")], 1)
