"""What a reader is handed: the chapters, the homework and the manual, with no link that leads out of them."""

import json
import posixpath
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import unquote

from ..errors import InputError
from .homework.sets import course_problems

FOLDERS = ("notebooks", "exercises", "docs")
ANSWERS = ("exercises/solutions", "exercises/problems")
# Code and formulas are matched only to be passed over: in them, a[i](t) is no link.
_LINK = re.compile(
    r"(?P<ticks>`+).*?(?P=ticks)|\$\$.*?\$\$|\$[^$\s][^$\n]*(?<!\s)\$"
    r"|!?\[(?P<text>[^\[\]]*)\]\((?![a-z]+:|#)(?P<target>[^)#\s]+)(?:[^()]|\([^()]*\))*\)",
    re.DOTALL,
)


def course_root() -> Path:
    """The folder that holds notebooks/: inside an installed package, or the checkout."""
    return course_problems().parents[1]


def contents(root: Path, *, solutions: bool) -> dict[str, bytes]:
    """Each file by its path from the root. Solutions and the problems' sources come only if asked for."""
    files = {
        name: (root / name).read_bytes() for name in _names(root) if solutions or not _under(name, ANSWERS)
    }
    if not any(name.startswith("notebooks/") for name in files):
        raise InputError(f"There are no notebooks in {root}. Install confia_lab again.")

    def absent(target: str) -> bool:  # a misspelt link is left as it is, for the site's build to report
        meant = _under(target, FOLDERS) and (solutions or not _under(target, ANSWERS))
        return target not in files and (not meant or (root / target).exists())

    return {name: without_links(name, data, absent) for name, data in files.items()}


def without_links(name: str, data: bytes, absent: Callable[[str], bool]) -> bytes:
    """A page or a notebook in which each link to an absent path is reduced to its words."""

    def reduce(found: re.Match[str]) -> str:
        if not found["target"]:
            return found[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(found["target"])))
        return found["text"] if absent(target) else found[0]

    if name.endswith(".md"):
        return _LINK.sub(reduce, data.decode()).encode()
    if not name.endswith(".ipynb"):
        return data
    notebook, changed = json.loads(data), False
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown" and (reduced := _LINK.sub(reduce, source)) != source:
            cell["source"], changed = reduced.splitlines(keepends=True), True
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode() if changed else data


def _names(root: Path) -> Iterator[str]:
    for folder in FOLDERS:
        for path in sorted((root / folder).rglob("*")):
            name = path.relative_to(root)
            if path.is_file() and not any(part[0] == "." or part == "__pycache__" for part in name.parts):
                yield name.as_posix()


def _under(name: str, folders: tuple[str, ...]) -> bool:
    return any(f"{name}/".startswith(f"{folder}/") for folder in folders)
