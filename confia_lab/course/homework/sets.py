"""A homework set: a folder of problems, or the one packed file that travels with a notebook."""

import gzip
import json
import os
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ... import checks
from ...errors import InputError
from .problems import Problem

PACKED = ".homework"
_LARGEST = 5_000_000
_NAME = "[A-Za-z0-9][A-Za-z0-9_-]{0,49}"


def course_problems() -> Path:
    """The folder of the course's own sets: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    installed = package / "course/files/exercises/problems"
    return installed if installed.is_dir() else package.parent / "exercises/problems"


@dataclass(frozen=True)
class ProblemSet:
    name: str
    title: str
    introduction: str
    problems: Mapping[str, Problem]
    secret: str = field(default="", repr=False)

    def pack(self, *, without: Sequence[str]) -> bytes:
        """One file with the set, less some sections. It is compressed against a glance, not encrypted."""
        problems = {name: problem.without(*without) for name, problem in self.problems.items()}
        content = {"format": 1, **vars(self), "problems": problems}
        return gzip.compress(json.dumps(content).encode(), mtime=0)


def open_set(which: str | os.PathLike[str]) -> ProblemSet:
    """One of the course's sets by its name, or else a folder of problems or a packed file by its path."""
    if not isinstance(which, str | os.PathLike):
        raise InputError(f'The set is {checks.quote(which)}. Give its name, such as "concepts".')
    path, own = Path(which), _folders(course_problems())
    if path.suffix == PACKED:
        return _unpack(path)
    if which in own or not (path.is_dir() and str(which)):
        path = own[checks.one_of("homework set", str(which), own)]
    return _read(path)


def read_sets(folder: Path | None = None, names: Sequence[str] = ()) -> list[ProblemSet]:
    """The sets in a folder, or those named, in the order of their chapters."""
    folder = folder or course_problems()
    if not (found := _folders(folder)):
        raise InputError(
            f"There are no sets in {folder}. Give a folder that holds a folder of .md files for each set."
        )
    sets = [
        _read(found[checks.one_of("homework set", name, found)]) for name in dict.fromkeys(names or found)
    ]
    return sets if names else sorted(sets, key=lambda s: min(p.chapter for p in s.problems.values()))


def _sources(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*.md") if path.name != "README.md" and path.name[0] != "."]


def _folders(parent: Path) -> dict[str, Path]:
    return {path.name: path for path in sorted(parent.glob("[!.]*")) if _sources(path)}


def _text(path: Path) -> str:
    if path.stat().st_size > _LARGEST:
        raise InputError(f"{path} is above the limit of {_LARGEST:,} bytes. Shorten it.")
    try:
        return path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not in UTF-8. Save it again with that encoding.") from None


def _read(folder: Path) -> ProblemSet:
    set_name = folder.resolve().name
    paths: dict[str, tuple[int, Path]] = {}
    for path in _sources(folder):
        if not (found := re.fullmatch(rf"(?:(\d+)_)?({_NAME})", path.stem)) or not re.fullmatch(
            _NAME, set_name
        ):
            raise InputError(
                f"Rename {path}: a set or a problem is named with up to 50 of a-z, 0-9, _ and -."
            )
        if found[2] in paths:
            raise InputError(f"{path} and {paths[found[2]][1].name} are both named {found[2]!r}. Rename one.")
        paths[found[2]] = (int(found[1] or 0), path)
    if not paths:
        raise InputError(f"There are no problems in {folder}. Give a folder of .md files.")
    title, introduction = set_name.replace("_", " ").capitalize(), ""
    if (readme := folder / "README.md").exists():
        introduction = _text(readme).strip()
        if introduction.startswith("# "):
            title, _, introduction = introduction[2:].partition("\n")
    problems = {
        name: Problem(set_name, name, _text(path), str(path))
        for name, (_, path) in sorted(paths.items(), key=lambda item: item[1])
    }
    return ProblemSet(set_name, title.strip(), introduction.strip(), problems)


def _unpack(path: Path) -> ProblemSet:
    if not path.is_file():
        raise InputError(f"{path} is missing. It came with the notebook: keep the two in one folder.")
    try:
        with gzip.open(path) as file:
            content = json.loads(file.read(_LARGEST))
        if content["format"] != 1:
            raise InputError(f"{path} was made by a newer confia_lab. Upgrade the package.")
        name, texts = content["name"], content["problems"].items()
        problems = {key: Problem(name, key, text, f"{path.name}/{key}") for key, text in texts}
        return ProblemSet(name, content["title"], content["introduction"], problems, content["secret"])
    except (OSError, EOFError, zlib.error, json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Fetch it again from your instructor.") from None
