import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

import confia_lab as cl
from confia_lab.course.homework.questions import Question


def verdict(kind, answer, attempt, mistakes=()):
    question = Question.parse(f"`x` ({kind}): What is it?")
    return question.judge(attempt, question.rules(answer, mistakes))


@pytest.mark.parametrize(
    ("kind", "answer", "attempt", "word", "remark"),
    [
        ("hours", 200, 202, "right", ""),
        ("hours", 200, 202.1, "not yet", ""),
        ("hours", 200, 197.9, "not yet", ""),
        ("number", -200, -198.1, "right", ""),
        ("number", 0, 0, "right", ""),
        ("hours, within 5 %", 200, 209, "right", ""),
        ("hours, within 0.1 %", 200, 200.3, "not yet", ""),
        ("hours", 1240, 1200, "too coarse", "3 significant"),
        ("hours", 1240, 1000, "too coarse", ""),
        ("hours", 1240, 0, "not yet", ""),
        ("hours", 17520, 2, "not yet", "in years"),
        ("years", 2, 17520, "not yet", "in hours"),
        ("per year", 0.876, 1e-4, "not yet", "per hour"),
        ("probability", 0.9995, 0.999504, "right", ""),
        ("probability", 0.9995, 0.999506, "not yet", ""),
        ("probability", 0.9995, 1.0, "too coarse", "leading nines"),
        ("probability", 0.99953, 0.9995, "too coarse", ""),
        ("probability", 0.6, 1.0, "not yet", ""),
        ("probability", 0.9995, 0.0005, "not yet", "opposite"),
        ("probability", 0.9995, 99.95, "not yet", "percentage"),
        ("probability", 0.002, 0.2, "not yet", "percentage"),
        ("probability", 2.34e-9, 2.3e-9, "too coarse", ""),
        ("probability", 2.34e-9, 2.5e-9, "not yet", ""),
        ("probability", 0.5, 0.5, "right", ""),
        ("whole number", 300, 301, "not yet", ""),
        ("whole number", 300, np.float64(300), "right", ""),
        ("one of: wear-out, useful life", "wear-out", " Wear out", "right", ""),
        ("one of: wear-out, useful life", "wear-out", "useful life", "not yet", ""),
        ("one of: wear-out, useful life", "wear-out", 3, "not yet", "not an option"),
        ("one of: yes, no", "no", np.False_, "right", ""),
        ("hours", 5, cl.Estimate(5.01, 4, 6), "right", ""),
        ("hours", 5, ..., "not answered", ""),
        ("hours", 5, "5,0", "not yet", "text"),
        ("hours", 0.5, (0, 5), "not yet", "0,5 as 0.5"),
        ("hours", 5, pd.Series([5.0]), "not yet", "Series"),
        ("hours", 5, [[5], [5, 5]], "not yet", "list"),
        ("hours", 5, math.nan, "not yet", "finite"),
        ("hours", 5, math.sqrt, "not yet", "one number"),
        ("hours", 1, True, "not yet", "one number"),
    ],
)
def test_verdicts(kind, answer, attempt, word, remark):
    found = verdict(kind, answer, attempt)
    assert found.word == word
    assert remark in found.remark


def test_a_mistake_is_named_even_when_it_looks_like_a_rounding():
    assert verdict("probability", 0.181, 0.2, [(0.2, "That is H.")]) == ("not yet", "That is H.")


@for_all(st.floats(-12, 12), st.sampled_from([0.01, 0.1, 0.5, 1, 2, 5, 20]))
def test_the_digits_asked_for_are_enough(exponent, percent):
    digits = Question.parse(f"`x` (hours, within {percent} %): ?").digits
    for value in (10**exponent, 1.0049, 1.049, 1.00049):
        assert verdict(f"hours, within {percent} %", value, float(f"{value:.{digits}g}")).word == "right"


@for_all(st.floats(-9, -0.31))
def test_three_digits_after_the_leading_nines_are_enough(exponent):
    p = 1 - 10**exponent
    nines = len(re.match(r"0\.(9*)", f"{p:.15f}")[1])
    assert verdict("probability", p, round(p, nines + 3)).word == "right"


def test_a_student_works_through_a_problem(fan):
    homework = cl.Homework(fan.parent, student="Ana")
    given = homework.given("fan")
    assert f"rate of {given.rate} a year" in repr(homework.show("fan"))
    assert homework.check("fan").verdicts == {"survives": "not answered", "mean": "not answered"}

    slip = homework.check("fan", survives=math.exp(-given.rate * given.months), mean=1 / given.rate)
    assert not slip
    assert "in months" in repr(slip)
    assert not re.search(r"\d\.\d", repr(slip) + slip._repr_html_())  # no figure is given away
    assert "1 of 2" in repr(homework)
    assert "one unit" in repr(homework.hint("fan"))

    assert homework.check("fan", survives=math.exp(-given.rate * given.months / 12), mean=1 / given.rate)
    assert "2 of 2" in repr(homework)


def test_hints_come_one_at_a_time(fan, edit):
    edit("one unit.", "one unit.\n- Divide {{months}}\n  by 12.")
    homework = cl.Homework(fan.parent)
    second = f"Divide {homework.given('fan').months} by 12."
    assert [second in repr(homework.hint("fan")) for _ in range(3)] == [False, True, True]


def test_spoiling_the_given_numbers_spoils_nothing():
    homework = cl.Homework("concepts")
    homework.given("life_table").failures[:] = 0
    assert homework.given("life_table").failures.all()


def test_another_problem_or_another_order_changes_no_numbers(fan):
    before = cl.Homework(fan.parent, student=7).given("fan")
    fan.with_name("1_blower.md").write_bytes(fan.read_bytes())
    fan.rename(fan.with_name("10_fan.md"))
    after = cl.Homework(fan.parent, student="7")
    assert after.given("fan") == before != after.given("blower")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.Homework("concept"), "Did you mean 'concepts'"),
        (lambda: cl.Homework(""), "Unknown homework set"),
        (lambda: cl.Homework(3), "Give its name"),
        (lambda: cl.Homework("gone.homework"), "came with the notebook"),
        (lambda: cl.Homework("concepts", student=...), "in quotes"),
        (lambda: cl.Homework("concepts", student=1.5), "in quotes"),
        (lambda: cl.Homework("concepts", secret=12), "in quotes"),
        (lambda: cl.Homework("concepts").show(1), "Choose from 'life_table'"),
        (lambda: cl.Homework("concepts").check("life_table", hazzard=1), "Did you mean 'hazard'"),
    ],
)
def test_careless_calls(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()


def test_a_misspelt_number_lists_the_right_ones():
    with pytest.raises(AttributeError, match="It gives: units, failures"):
        _ = cl.Homework("concepts").given("life_table").unit


def test_a_question_states_a_tolerance_of_its_own(fan, edit):
    assert "within" not in repr(cl.Homework(fan.parent).show("fan"))
    edit("(years)", "(years, within 0.6 %)")
    assert "3 significant digits. Marked within 0.6 %." in repr(cl.Homework(fan.parent).show("fan"))
