"""Event trees against enumeration and products worked by hand."""

import itertools
import math
import pickle
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import confia_lab as cl

CHANCES = {"A": 0.1, "B": 0.2, "S": 0.3}
A, B, S = (cl.Event(name, p) for name, p in CHANCES.items())
X, Y = cl.exclusive_events({"X": 0.4, "Y": 0.5})
FORKS = [
    (A | S, lambda w: "A" in w or "S" in w),
    (B | S, lambda w: "B" in w or "S" in w),
    (A & X, lambda w: "A" in w and "X" in w),
    (Y ^ B, lambda w: ("Y" in w) != ("B" in w)),
    (0.25, lambda w: 0.25),
    (0.6, lambda w: 0.6),
]


@st.composite
def branches(draw, depth=0):
    """A branch, and the function that gives its outcomes' chances in a world."""
    if depth == 4 or (depth and draw(st.integers(0, 3)) == 3):
        outcome = draw(st.sampled_from("pqr"))
        return outcome, lambda world: Counter({outcome: 1.0})
    chance, rule = draw(st.sampled_from(FORKS))
    (yes, if_yes), (no, if_no) = draw(branches(depth + 1)), draw(branches(depth + 1))

    def spread(world):
        p, high, low = rule(world), if_yes(world), if_no(world)
        return Counter({name: p * high[name] + (1 - p) * low[name] for name in "pqr"})

    return cl.Branch(f"barrier {depth}", chance, yes=yes, no=no), spread


@given(branches())
def test_shared_events_are_exact(drawn):
    tree, expected = cl.EventTree("start", drawn[0], frequency=3), Counter()
    groups = [{name: p, "": 1 - p} for name, p in CHANCES.items()] + [{"X": 0.4, "Y": 0.5, "": 0.1}]
    for picks in itertools.product(*(group.items() for group in groups)):
        for name, share in drawn[1]({name for name, _ in picks}).items():
            expected[name] += share * math.prod(p for _, p in picks)
    for name, row in tree.outcomes().iterrows():
        assert (row.probability, row.frequency) == pytest.approx((expected[name], 3 * expected[name]))
        assert tree.fault_tree(name).probability() == pytest.approx(expected[name])
    assert tree.sequences().probability.sum() == pytest.approx(1)


def fire(**options):
    def sprinkler(chance):
        return cl.Branch("sprinkler fails", chance, yes="lost", no="wet")

    spread = cl.Branch("alarm fails", 0.1, yes=sprinkler(0.5), no=sprinkler(0.02))
    return cl.EventTree("fire", cl.Branch("spreads", 0.4, yes=spread, no="scorched"), **options)


def test_paths_risk_and_curve():
    tree = fire(frequency=2, consequences={"scorched": 1, "wet": 10, "lost": 1000})
    sequences = tree.sequences()
    assert sequences.probability.tolist() == pytest.approx([0.6, 0.3528, 0.0072, 0.02, 0.02])
    assert sequences.true[[1, 3]].tolist() == ["none", "spreads, sprinkler fails"]
    assert tree.risk() == pytest.approx(2 * (0.6 + 3.728 + 27.2))
    assert tree.risk_curve().to_dict() == pytest.approx({1: 2, 10: 0.8, 1000: 0.0544})
    assert "Total risk: 63.06" in repr(tree)


def test_a_life_needs_a_time_and_keeps_its_digits():
    tree = cl.EventTree("demand", cl.Branch("fails", cl.Event("pump", failure_rate=1), yes="dry", no="wet"))
    assert tree.outcomes(1e-30).probability["dry"] == 1e-30
    assert tree.outcomes(100).probability["wet"] == pytest.approx(math.exp(-100), abs=0)
    assert "outcomes(t)" in repr(tree)
    with pytest.raises(cl.InputError, match="holds a life"):
        tree.sequences()


def test_thousands_of_barriers():
    branch = "through"
    for i in range(2000):
        branch = cl.Branch(f"barrier {i} holds", 0.001, yes="stopped", no=branch)
    assert cl.EventTree("leak", branch).outcomes().probability["through"] == pytest.approx(0.999**2000)


def doubled(levels):
    branch = "end"
    for i in range(levels):
        branch = cl.Branch(str(i), 0.5, yes=branch, no=branch)


def fork(chance=0.1, yes="bad", name="fails"):
    return cl.Branch(name, chance, yes=yes, no="good")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fork(1.1), "from 0 to 1"),
        (lambda: fork(yes=0.9), "yes= of 'fails' is 0.9"),
        (lambda: fork(cl.Component("A", 0.9)), "cl.fault_tree"),
        (lambda: cl.EventTree("e", fork(yes=fork())), "asks 'fails' twice"),
        (lambda: cl.EventTree("e", fork(A, yes=fork(cl.Event("A", 0.5), name="next"))), "two values"),
        (lambda: cl.EventTree("e", [fork()]), "not a branch"),
        (lambda: fire(frequency=-1), "negative"),
        (lambda: fire(consequences={"wet": 1}), "no consequence for.*scorched"),
        (lambda: fire(consequences={"lots": 1}), "Did you mean 'lost'"),
        (lambda: fire().risk(), "consequences="),
        (lambda: fire().fault_tree("burnt"), "Unknown outcome"),
        (lambda: doubled(60), "limit of 10,000"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()


def test_a_tree_can_be_sent_to_another_process():
    fork = cl.Branch("sprinkler fails", 0.25, yes="lost", no="wet")
    fire = cl.EventTree("fire", fork, frequency=2, consequences={"lost": 100, "wet": 4})
    assert pickle.loads(pickle.dumps(fire)).risk() == 2 * (25 + 3)
