"""Outage logs and their indices."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import confia_lab as cl


def fleet_log(**changes):
    options = {
        "durations": [10, 20, 5, 15],
        "planned": [False, True, False, False],
        "items": ["A", "A", "B", "A"],
        "modes": ["wind", "oil", "wind", "tree"],
        "fleet": ["A", "B", "C"],
        "end": 1000,
        "unit": "hours",
    }
    return cl.OutageLog([100, 300, 105, 700], **options | changes)


def test_indices_by_hand():
    failures, both = fleet_log().indices(planned=False), fleet_log().indices()
    assert failures.rate == approx(3 / 2950 * 8760)
    assert (failures.mean_duration, failures.restoration_rate) == approx((10, 876))
    assert failures.mean_up_time == approx(2950 / 3 / 8760)
    assert (both.availability, both.hours_out_a_year) == approx((2950 / 3000, 50 / 3000 * 8760))
    assert fleet_log().indices(item="A", mode="wind").rate == approx(8760 / 955)
    assert fleet_log().indices(item="C").rate == 0


@pytest.mark.parametrize("column", ["item", "mode"])
@pytest.mark.parametrize("planned", [None, False, True])
def test_the_table_of_indices_agrees_with_each_one(column, planned):
    table = fleet_log().indices_by(column, planned=planned)
    assert len(table)
    for name, row in table.iterrows():
        one = fleet_log().indices(planned=planned, **{column: name})
        assert (row.outages, row.rate, row.hours_out_a_year) == approx(
            (one.outages, one.rate, one.hours_out_a_year)
        )


def test_each_item_keeps_its_own_clock():
    data = fleet_log().up_times()
    assert (list(data.failures), list(data.right)) == ([100, 570, 105], [285, 890, 1000])
    assert list(fleet_log().failure_times(mode="wind")) == [100, 105]
    assert list(fleet_log().maintainability([4, 5, 10, 99])) == approx([0, 1 / 3, 2 / 3, 1])


def test_the_unit_of_time_changes_no_index():
    years = cl.OutageLog([0.1, 0.5], durations=[90, 30], duration_unit="minutes", end=2, unit="years")
    days = cl.OutageLog([36.5, 182.5], durations=[1.5 / 24, 0.5 / 24], end=730, unit="days")
    assert vars(years.indices()) == approx(vars(days.indices()))
    assert years.indices().mean_duration == approx(1)


def test_a_line_loses_only_the_length_that_is_out():
    common = {"durations": [876, 438], "duration_unit": "hours", "end": 2, "unit": "years"}
    by_line = cl.OutageLog([0.5, 0.52], items=["a", "b"], length={"a": 6, "b": 4}, **common)
    by_outage = cl.OutageLog([0.5, 0.52], length=10, length_out=[6, 4], **common)
    assert [by_line.indices().rate, by_outage.indices().rate] == approx([2 / (20 - 0.6 - 0.2)] * 2)
    assert by_line.indices(item="b").rate == approx(1 / (4 * 1.95))
    assert cl.OutageLog([0.5, 1], length=10, **common).indices().rate == approx(2 / (10 * 1.85))
    totals = cl.outage_indices(outages=84, hours_out=141, years=3, length=20, length_out=5)
    assert totals.rate == approx(1.4019, abs=5e-5)  # Zapata's example 4.8


def test_the_interval_on_a_rate_solves_poissons_sums():
    low, high = cl.outage_indices(outages=7, hours_out=0, years=2, fleet=5).rate_interval(level=0.9)
    assert (stats.poisson.sf(6, 10 * low), stats.poisson.cdf(7, 10 * high)) == approx((0.05, 0.05))


def test_a_log_with_no_outages_gives_a_bound_and_no_means():
    log = cl.OutageLog([], durations=[], end=11, unit="years", fleet=12)
    assert log.indices().rate_interval(level=0.9) == approx((0, np.log(20) / 132))
    assert "12 items" in repr(log)
    with pytest.raises(cl.NoEstimateError, match="rate_upper_bound"):
        _ = log.indices().mean_up_time


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 6)), max_size=6), st.integers(1, 3))
def test_overlaps_are_found_exactly(rows, fleet):
    out = [sum(start <= hour < start + length for start, length in rows) for hour in range(30)]
    starts, durations = np.reshape(rows, (-1, 2)).T / 10

    def build():
        return cl.OutageLog(starts, durations=durations, end=3, unit="days", fleet=fleet)

    if max(out) > fleet:
        with pytest.raises(cl.InputError, match="overlap"):
            build()
    else:
        assert build().indices().unavailability == approx(sum(out) / 30 / fleet)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"items": "A", "fleet": None}, "overlap: one starts at 105 hours, while that from 100 to 110"),
        ({"durations": [10, -1, 5, 5]}, "durations holds -1"),
        ({"durations": [10, 1]}, "2 entries, but starts has 4"),
        ({"end": 710}, "past the end"),
        ({"unit": "km"}, "Unknown unit"),
        ({"planned": ["no", "yes", "no", "no"]}, "planned holds 'no'"),
        ({"planned": [0, 1, np.nan, 0]}, "planned holds nan"),
        ({"items": ["A", None, "B", "A"]}, "no name at position 1"),
        ({"fleet": ["A", "C"]}, "Unknown item 'B'"),
        ({"fleet": 1}, "2 or more"),
        ({"length": 5}, "Both fleet and length"),
        ({"fleet": None, "length": 5}, "several lines"),
        ({"fleet": None, "length": {"A": 1, "B": 2}, "length_out": 1.5}, "length_out holds 1.5"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(cl.InputError, match=message):
        fleet_log(**changes)


def test_totals_that_cannot_be_true_are_refused():
    with pytest.raises(cl.InputError, match="no time in service"):
        cl.outage_indices(outages=31, hours_out=9000, years=1)
    with pytest.raises(cl.InputError, match="there were no outages"):
        cl.outage_indices(outages=0, hours_out=3, years=1)


def test_a_log_keeps_its_own_copy_and_keeps_text_as_text():
    starts = pd.Series([5.0, 1.0])
    log = cl.OutageLog(starts, durations=1, end=9, unit="days", name="<b>$x$")
    starts[0] = 7
    assert list(pickle.loads(pickle.dumps(log)).starts) == [1, 5]
    assert "<b>$x$" not in log._repr_html_()
    with pytest.raises(ValueError, match="read-only"):
        log.starts[0] = 2


@pytest.mark.parametrize("start", [10, 15])
def test_a_momentary_failure_inside_another_outage_adds_no_time_in_service(start):
    log = cl.OutageLog([10, start], durations=[10, 0], planned=[True, False], end=100, unit="hours")
    assert (log.up_times().failures.tolist(), log.up_times().right.tolist()) == ([10], [80])
