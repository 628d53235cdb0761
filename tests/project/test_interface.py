"""A program written against a release keeps working."""

import pytest

from tools import interface


def test_nothing_recorded_is_broken_and_nothing_public_is_unrecorded():
    now, then = interface.current(), interface.recorded()
    assert interface.breaks(then, now) == []
    assert now == then, "Record the additions with: python -m tools.interface"


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("(a, *, b=1)", "(a, *, b=1, c=2)", True),
        ("(a, *, b=1)", "(a=0, b=1)", True),
        ("(a, /)", "(a)", True),
        ("(a, b)", "(b, a)", False),
        ("(a, b)", "(a, *, b)", False),
        ("(a)", "(a, /)", False),
        ("(a)", "(a, *, b)", False),
        ("(a=1)", "(a=2)", False),
        ("(a=1)", "(a)", False),
        ("(*, a=1)", "(*, b=1)", False),
        ("(*parts)", "(first=0, *parts)", False),
        ("(a, **options)", "(a)", False),
        ("()", "", False),
    ],
)
def test_a_break_would_be_noticed(old, new, kept):
    assert interface.breaks({"f": old}, {"f": new}) == ([] if kept else ["f" + old])


def test_a_removed_name_would_be_noticed():
    assert interface.breaks({"f": "", "g": "()"}, {"h": ""}) == ["f", "g()"]
