import decimal
import hashlib
import math
from collections import Counter

import pytest
from scipy import stats

import confia_lab as cl
from confia_lab.course.homework.dice import Dice, plain_id


def block(count):
    key = hashlib.sha256("0:5:peña".encode()).digest()  # lengths are in bytes
    return int(hashlib.sha256(key + count.to_bytes(8, "big")).hexdigest(), 16)


def test_the_stream_is_sha256_of_the_words_and_a_counter():
    dice = Dice("", "peña")
    assert dice.number(10, 99) == 10 + block(1) % 90
    assert dice.number(0.1, 0.4, 0.005) == round(0.1 + 0.005 * (block(2) % 61), 3)
    u = (block(3) % 10**12 + 0.5) / 10**12
    assert dice.weibull(shape=2, scale=5000, size=1) == [math.ceil(5000 * math.sqrt(-math.log(u)))]
    assert dice.pick("abc") == "abc"[block(4) % 3]


def test_words_do_not_run_together():
    assert Dice("ab", "c").number(0, 10**9) != Dice("a", "bc").number(0, 10**9)


def test_a_users_decimal_settings_change_nothing():
    def draw():
        dice = Dice("x")
        return dice.number(0, 1, 1e-6), dice.lognormal(median=900, sigma=1, size=5, step=0.01)

    usual = draw()
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        assert draw() == usual


def test_numbers_reach_both_ends_evenly():
    dice = Dice("ends")
    counts = Counter(dice.number(0.1, 0.3, 0.1) for _ in range(900))
    assert set(counts) == {0.1, 0.2, 0.3}
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


def test_orders_are_equally_likely():
    dice = Dice("orders")
    counts = Counter("".join(dice.shuffled("abc")) for _ in range(1200))
    assert len(counts) == 6
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


@pytest.mark.parametrize(
    ("name", "parameters", "law"),
    [
        ("weibull", {"shape": 1.7, "scale": 40}, stats.weibull_min(1.7, scale=40)),
        ("lognormal", {"median": 40, "sigma": 0.6}, stats.lognorm(0.6, scale=40)),
        ("normal", {"mu": -3, "sigma": 2}, stats.norm(-3, 2)),
    ],
)
def test_samples_follow_their_law(name, parameters, law):
    assert stats.kstest(getattr(Dice(name), name)(**parameters, size=2000, step=1e-4), law.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    "typed", ["A0123É", " a0123é\n", "a 0123\u00a0é", "a0123e\u0301", "\ufeffａ0123é\u200b"]
)
def test_what_is_typed_by_accident_does_not_count(typed):
    assert plain_id(typed) == "a0123é"


@pytest.mark.parametrize(
    "draw",
    [
        lambda dice: dice.number(3, 1),
        lambda dice: dice.number(1, 3, 0),
        lambda dice: dice.pick({"a", "b"}),  # a set's order changes from run to run
        lambda dice: dice.pick([]),
        lambda dice: dice.weibull(shape=1, scale=1, size=10**9),
    ],
)
def test_bad_draws_are_refused(draw):
    with pytest.raises(cl.InputError):
        draw(Dice())
