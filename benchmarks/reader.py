"""A clean CSV of a million rows against `pandas.read_csv`, and how time and memory grow with the rows."""

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import medians, verdict

import confia_lab as cl

ROWS = 1_000_000
# The columns of each file, and the options with which pandas writes and reads it.
FILES = {
    "ages and status words": (["hours", "status"], {}),
    "whole ages and a 0/1 flag": (["cycles", "failed"], {}),
    "serial numbers too": (["serial", "hours", "status"], {}),
    "semicolons and decimal commas": (["hours", "status"], {"sep": ";", "decimal": ","}),
    "dates": (["installed", "removed", "status"], {}),
}


def records(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    hours, failed = np.round(1 + 5000 * rng.weibull(2, rows), 2), rng.random(rows) < 0.7
    installed = np.datetime64("2015-01-01") + rng.integers(0, 2000, rows)
    return pd.DataFrame(
        {
            "serial": [f"P-{number}" for number in range(rows)],
            "hours": hours,
            "cycles": hours.astype(int),
            "status": np.where(failed, "failed", "running"),
            "failed": failed.astype(int),
            "installed": installed,
            "removed": installed + hours.astype(int) // 24 + 1,
        }
    )


def peak_memory(path: Path) -> int:
    tracemalloc.start()
    cl.read_life_data(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main(folder: Path) -> bool:
    table, whole, quarter = records(ROWS), folder / "whole.csv", folder / "quarter.csv"
    met = True
    for title, (columns, options) in FILES.items():
        table[columns].to_csv(whole, index=False, **options)
        table[columns][: ROWS // 4].to_csv(quarter, index=False, **options)
        assert len(cl.read_life_data(whole).failures) == table["failed"].sum()
        rivals = {
            "ours": partial(cl.read_life_data, whole),
            "pandas": partial(pd.read_csv, whole, **options),
            "quarter": partial(cl.read_life_data, quarter),
        }
        times = medians(rivals, rounds=5)
        ratio, growth = times["ours"] / times["pandas"], times["ours"] / times["quarter"]
        memory = peak_memory(whole)
        swelling = memory / peak_memory(quarter)
        print(f"{title}: {ratio:.2f} times pandas' time (target 3): {verdict(ratio <= 3)}")
        print(f"    {times['ours']:.3f} s against {times['pandas']:.3f} s, and {memory / 1e6:.0f} MB")
        linear = max(growth, swelling) <= 5
        print(
            f"    4 times the rows: {growth:.1f} times the time, {swelling:.1f} the memory: {verdict(linear)}"
        )
        met &= ratio <= 3 and linear
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
