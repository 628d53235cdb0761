"""Solve the public Open-PSA fault trees, each in a process of its own, and compare with the reference.

Run ``python benchmarks/open_psa.py FOLDER``, where the folder holds the trees and their reference.csv.
With a full set this takes a few minutes. Memory is measured on Linux and macOS only.
"""

import argparse
import csv
import json
import math
import resource
import subprocess
import sys
import time
from pathlib import Path

from timing import verdict

import confia_lab as cl

SECONDS, GIGABYTES, MAY_MISS = 10, 2, 3


def solve(files: list[str], count: bool) -> None:
    """Print one tree's figures. The clock is the processor's, and covers reading the files."""
    read = cl.read_open_psa
    start = time.process_time()
    top = read(*files, mission_time=8760)
    result = {"probability": top.probability(), "seconds": time.process_time() - start}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    result["gigabytes"] = peak / (2**30 if sys.platform == "darwin" else 2**20)
    if count:
        start = time.process_time()
        result |= {"cut_sets": top.count_cut_sets(), "counting": time.process_time() - start}
    print(json.dumps(result))


def compare(folder: Path, only: str) -> bool:
    with (folder / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if only in row["file"]]
    solved = wrong = counted = 0
    for row in rows:
        files = [str(folder / name) for name in (row["file"], row["also_load"]) if name]
        command = [sys.executable, __file__, "--solve", *files, *["--count"] * bool(row["minimal_cut_sets"])]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if run.returncode:
            print(f"{row['file']:28} {run.stderr.splitlines()[-1:]}")
            continue
        result = json.loads(run.stdout)
        right = math.isclose(result["probability"], float(row["top_probability"]), rel_tol=1e-9)
        wrong += not right
        solved += right and result["seconds"] <= SECONDS and result["gigabytes"] <= GIGABYTES
        line = f"{row['file']:28} {'right' if right else 'WRONG'} {result['seconds']:6.2f} s"
        line += f" {result['gigabytes']:5.2f} GB"
        if "cut_sets" in result:
            agrees = result["cut_sets"] == int(row["minimal_cut_sets"])
            counted += agrees
            line += f"  {result['cut_sets']:,} cut sets in {result['counting']:.2f} s" + " WRONG" * (
                not agrees
            )
        print(line, flush=True)
    counts = sum(bool(row["minimal_cut_sets"]) for row in rows)
    met = bool(rows) and solved >= len(rows) - MAY_MISS and not wrong and counted == counts
    print(
        f"{solved} of {len(rows)} within {SECONDS} s and {GIGABYTES} GB, {wrong} wrong; "
        f"{counted} of {counts} counts of cut sets agree: {verdict(met)}"
    )
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    beside = Path(__file__).resolve().parents[2] / "shared" / "cases" / "openpsa"
    parser.add_argument("folder", nargs="?", type=Path, default=beside)
    parser.add_argument("--only", default="", help="run the trees whose path holds this text")
    parser.add_argument("--solve", nargs="+", help=argparse.SUPPRESS)
    parser.add_argument("--count", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.solve:
        solve(arguments.solve, arguments.count)
    elif not (arguments.folder / "reference.csv").is_file():
        sys.exit(f"There is no reference.csv in {arguments.folder}. Give the folder of the public trees.")
    else:
        sys.exit(not compare(arguments.folder, arguments.only))
