"""How long the import and each chapter take, each in a new process: `python benchmarks/course.py`."""

import subprocess
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from timing import medians, verdict


def chapter(path: Path) -> float:
    """Seconds to start a kernel and run every cell."""
    began = time.perf_counter()
    NotebookClient(nbformat.read(path, 4), kernel_name="python3").execute(cwd=str(path.parent))
    return time.perf_counter() - began


def main() -> bool:
    codes = ("import confia_lab", "import confia_lab as cl; cl.Weibull(shape=2, scale=1).mean()")
    calls = {
        code: lambda code=code: subprocess.run([sys.executable, "-c", code], check=True) for code in codes
    }
    bare, used = medians(calls, rounds=5).values()
    print(f"Python and the import: {bare:.2f} s (target 1): {verdict(bare < 1)}")
    print(f"    with a first call, which loads numpy and scipy: {used:.2f} s")
    times = {path.stem: chapter(path) for path in sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb"))}
    slowest = max(times.values())
    print(f"The slowest chapter: {slowest:.0f} s (target 30): {verdict(slowest < 30)}")
    print("    " + ", ".join(f"{name.split('_')[0]} {taken:.0f} s" for name, taken in times.items()))
    return bare < 1 and slowest < 30


if __name__ == "__main__":
    sys.exit(not main())
