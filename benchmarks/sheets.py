"""Sheets and a key for 300 students, with every set: `python benchmarks/sheets.py`.

The command runs as an instructor would run it, in a process of its own. Half the class shows how time grows.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import verdict

STUDENTS, TARGET = 300, 60


def seconds(students: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        roster, out = Path(folder, "class.csv"), Path(folder, "sheets")
        rows = [f"{20_240_000 + n};Estudiante Núñez {n}" for n in range(students)]
        roster.write_text("\n".join(["Matrícula;Nombre", *rows]), "utf-8")
        command = [sys.executable, "-m", "confia_lab", "homework", "sheets", str(roster), "--out", str(out)]
        start = time.perf_counter()
        subprocess.run([*command, "--secret", "a benchmark"], check=True, stdout=subprocess.DEVNULL)
        taken = time.perf_counter() - start
        if len(list((out / "students").iterdir())) != students:
            raise RuntimeError("Some students got no sheet.")
        return taken


def main() -> int:
    half, whole = seconds(STUDENTS // 2), seconds(STUDENTS)
    print(f"Sheets for {STUDENTS} students: {whole:.1f} s (target {TARGET} s): {verdict(whole < TARGET)}")
    print(f"    {whole / half:.2f} times as long as for half of them")
    return int(whole >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
