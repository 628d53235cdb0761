import math
from pathlib import Path

import pandas as pd
import pytest

import confia_lab as cl

REFERENCE = Path(__file__).parents[3] / "shared" / "worked-examples.csv"


def test_a_difference_is_shown_with_its_verdict_and_reason():
    shown = repr(cl.textbook.check("zapata 3.9", from_40=0.9033828))
    assert all(part in shown for part in ("0.903383", "0.9043", "erratum", "Two digits swapped"))


def test_the_tolerance_is_wider_only_for_the_position_of_an_optimum():
    assert cl.textbook.check("vergara 3.3", age_interval=14.3569 * 1.00005).values
    for key, value in [
        ("age_interval", 14.3569 * 1.0002),
        ("age_cost", 50.48358 * 1.00005),
        ("age_cost", math.inf),
    ]:
        with pytest.raises(cl.InputError, match="the exact value"):
            cl.textbook.check("vergara 3.3", **{key: value})
    assert cl.textbook.check("vergara 3.1.1", interval_1=math.inf).values


@pytest.mark.parametrize(
    ("example", "values", "message"),
    [
        ("zapata 3.99", {"mean": 1}, "Unknown example"),
        ("zapata 3.9", {"from30": 1}, "Did you mean 'from_30'"),
        ("zapata 3.9", {}, "from_30, from_40, from_50"),
        ("zapata 3.9", {"from_30": math.nan}, "finite"),
    ],
)
def test_bad_requests_are_named(example, values, message):
    with pytest.raises(cl.InputError, match=message):
        cl.textbook.check(example, **values)


@pytest.mark.skipif(
    not REFERENCE.exists(), reason="The independent table of worked examples is not beside the project."
)
def test_the_catalogue_keeps_the_independent_values():
    columns = ["example", "printed", "exact", "verdict"]
    reference = pd.read_csv(REFERENCE, dtype=str, keep_default_na=False).astype({"exact": float})
    assert sorted(cl.textbook.catalogue()[columns].values.tolist()) == sorted(
        reference[columns].values.tolist()
    )
