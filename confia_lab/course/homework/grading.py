"""A course folder for nbgrader."""

from collections.abc import Iterable
from pathlib import Path

from .notebooks import graded_notebook
from .sets import PACKED, ProblemSet

KEYS = "keys"
_CONFIG = '''"""Settings for nbgrader. Run its commands in this folder, and keep students out of it."""

from pathlib import Path

from confia_lab.course.homework.marking import configure

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "reliability"
configure(c, Path(__file__).resolve().parent)

# On a shared server, name a folder that everyone can read and write:
# c.Exchange.root = "/srv/nbgrader/exchange"
'''


def course_files(sets: Iterable[ProblemSet], folder: Path) -> dict[Path, bytes]:
    """An assignment for each set. Students get its draws and hints; the answers stay in the keys folder."""
    files = {folder / "nbgrader_config.py": _CONFIG.encode()}
    for each in sets:
        source = folder / "source" / each.name
        files[source / f"{each.name}.ipynb"] = graded_notebook(each)
        files[source / (each.name + PACKED)] = each.pack(without=["Answers", "Solution"])
        files[folder / KEYS / (each.name + PACKED)] = each.pack(without=["Solution"])
    return files
