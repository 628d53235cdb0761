"""Build the web edition from the notebooks as they are saved. Nothing is run, and nothing is downloaded."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from confia_lab.course.contents import course_root
from confia_lab.course.homework.files import write
from confia_lab.errors import InputError

from .pages import pages

HERE = Path(__file__).resolve().parent
MARK = ".confia-lab-site"  # lists what the last build wrote, which is all that the next may remove


def build(root: Path, out: Path, *, solutions: bool) -> None:
    """Any warning is an error, and leaves the last site as it was."""
    mark = out / MARK
    if out.exists() and not mark.is_file() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} holds files that this command did not make. Choose another --out.")
    with tempfile.TemporaryDirectory() as scratch:
        source, html, cache = (Path(scratch, name).resolve() for name in ("source", "html", "cache"))
        write({source / name: data for name, data in pages(root, solutions=solutions).items()}, force=False)
        if build_main(["-q", "-W", "-c", str(HERE), "-d", str(cache), str(source), str(html)]):
            raise InputError("The site was not written. Mend what is reported above.")
        old = set(mark.read_text("utf-8").splitlines()) if mark.is_file() else set()
        new = {path.relative_to(html).as_posix() for path in html.rglob("*") if path.is_file()}
        write({mark: "\n".join(sorted(old | new)).encode()}, force=True)  # in case of an interruption
        for path in list(out.rglob("*")):
            if path.relative_to(out).as_posix() in old - new:  # above all, an earlier build's solutions
                path.unlink()
        shutil.copytree(html, out, dirs_exist_ok=True)
        write({mark: "\n".join(sorted(new)).encode()}, force=True)


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="start.py site", description=__doc__)
    parser.add_argument(
        "--out", type=Path, default=course_root() / "_site", help="from the project's folder (default: _site)"
    )
    parser.add_argument("--solutions", action="store_true", help="include the homework's worked solutions")
    options = parser.parse_args(arguments)
    try:
        build(course_root(), options.out, solutions=options.solutions)
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    print(f"Open {options.out.resolve() / 'index.html'}, or put its folder on any web server.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
