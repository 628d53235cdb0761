import math

import numpy as np
import pandas as pd
import pytest

import confia_lab as cl


def test_data_are_copied_and_read_only():
    times = np.array([1.0, 2.0])
    data = cl.LifeData(times, right=pd.Series([3]), left=(4,), intervals=[(0, 5)])
    times[0] = 99
    assert (data.failures.tolist(), len(data)) == ([1, 2], 5)
    with pytest.raises(ValueError, match="read-only"):
        data.failures[0] = 5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "empty"),
        ({"failures": [1, -2]}, "failures holds -2"),
        ({"right": [math.inf]}, "right holds inf"),
        ({"failures": [1, math.nan]}, "missing value .* position 1"),
        ({"failures": [1, None]}, "holds None"),
        ({"failures": pd.Series([1, None], dtype="Float64")}, "missing value|<NA>"),
        ({"failures": np.ma.array([1, 2], mask=[0, 1])}, "missing value"),
        ({"failures": [1, "450+"]}, "'450.', which is not a number"),
        ({"failures": [True, False]}, "holds True"),
        ({"failures": {1, 2}}, "loses repeated values"),
        ({"failures": pd.to_timedelta([1, 2], unit="D")}, "Choose a unit"),
        ({"failures": pd.DataFrame({"t": [5, 6], "failed": [1, 0]})}, "Pick the column"),
        ({"left": [0]}, "left holds 0"),
        ({"intervals": [(200, 100)]}, r"\(200, 100\) is reversed"),
        ({"intervals": [(5, 5)]}, "under failures="),
        ({"intervals": [(5, math.inf)]}, "under right="),
        ({"intervals": [(-1, 5)]}, "holds -1"),
        ({"intervals": [1, 2]}, "list of pairs"),
        ({"intervals": [(1, 2), (3,)]}, "different lengths"),
    ],
)
def test_bad_data_are_named(given, message):
    with pytest.raises(cl.InputError, match=message):
        cl.LifeData(**given)


def test_a_users_text_stays_text():
    html = cl.LifeData([1], name="<script>alert(1)</script>", unit="<b>")._repr_html_()
    assert "<script>" not in html
    assert "(&lt;b&gt;)" in html


@pytest.mark.parametrize("name", cl.datasets.catalogue().index)
def test_each_data_set_has_a_unit_and_a_credit(name):
    data = cl.datasets.load(name)
    about = data.attrs if isinstance(data, pd.DataFrame) else vars(data)
    assert len(data) > 1
    assert about["unit"]
    assert about["credit"]


def test_an_unknown_data_set_gets_a_suggestion():
    with pytest.raises(cl.InputError, match="Did you mean 'elevator'"):
        cl.datasets.load("elevador")
