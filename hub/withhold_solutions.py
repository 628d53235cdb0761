"""Take the worked solutions out of an installed confia_lab, since every student on a hub can read it."""

import shutil
import sys
from pathlib import Path

from confia_lab.course.contents import course_root
from confia_lab.course.homework.sets import read_sets

if __name__ == "__main__":
    root = course_root()
    if not root.is_relative_to(Path(sys.prefix).resolve()):
        sys.exit(f"{root} is a checkout, not an installed copy. Nothing was removed.")
    if (root / "exercises/solutions").exists():
        shutil.rmtree(root / "exercises/solutions")
    for each in read_sets():
        for problem in each.problems.values():
            Path(problem.origin).write_text(problem.without("Solution"), "utf-8")
