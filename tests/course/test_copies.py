"""The confia-lab command, on a small course that changes between runs."""

import hashlib
import json
import re
from urllib.parse import unquote

import pytest

from confia_lab.course import cli
from confia_lab.course.contents import without_links

ONE, TWO, RECORD = "notebooks/one.ipynb", "notebooks/two.ipynb", ".confia-lab.json"


def notebook(text):
    return json.dumps({"cells": [{"cell_type": "markdown", "source": [text]}]})


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def course(tmp_path, monkeypatch):
    files = {
        ONE: notebook("one"),
        TWO: notebook("two"),
        "notebooks/data/log.csv": "1,2",
        "notebooks/.ipynb_checkpoints/one.ipynb": notebook("old"),
        "exercises/set.ipynb": notebook("[Chapter](../notebooks/one.ipynb), [key](solutions/set.ipynb#1.-A)"),
        "exercises/solutions/set.ipynb": notebook("42"),
        "exercises/problems/set/1_a.md": "42",
    }
    put(tmp_path / "course", files)
    monkeypatch.setattr(cli, "course_root", lambda: tmp_path / "course")
    return tmp_path / "course"


@pytest.fixture
def mine(tmp_path):
    return tmp_path / "mi año"


@pytest.fixture
def run(mine, capsys):
    def run(*options, status=0):
        assert cli.main(["--copy-only", "--folder", str(mine), *options]) == status
        return "".join(capsys.readouterr())

    return run


def test_answers_come_only_when_asked_for(course, mine, run):
    run()
    plain = {ONE, TWO, "notebooks/data/log.csv", "exercises/set.ipynb", RECORD}
    assert names(mine) == plain
    assert '"[Chapter](../notebooks/one.ipynb), key"' in (mine / "exercises/set.ipynb").read_text()
    run("--solutions")
    assert names(mine) - plain == {"exercises/solutions/set.ipynb", "exercises/problems/set/1_a.md"}
    assert "[key](solutions/set.ipynb#1.-A)" in (mine / "exercises/set.ipynb").read_text()


def test_an_upgrade_replaces_only_what_the_user_left_alone(course, mine, run):
    run()
    put(mine, {ONE: "my work"})
    assert "newer" not in run()
    put(course, {ONE: notebook("one, better"), TWO: notebook("two, better")})
    for _ in range(2):  # it keeps saying so
        assert re.findall(r"^  (\S+)$", run(), re.MULTILINE) == [ONE]
        assert (mine / ONE).read_text() == "my work"
        assert (mine / TWO).read_text() == notebook("two, better")
    (mine / ONE).rename(mine / "notebooks/mine.ipynb")
    assert "newer" not in run()
    assert (mine / ONE).read_text() == notebook("one, better")
    assert (mine / "notebooks/mine.ipynb").read_text() == "my work"


@pytest.mark.parametrize("record", [None, "", "[]", '{"format": 1, "files": 3}', '{"format": "x"}'])
def test_without_a_readable_record_nothing_is_replaced(course, mine, run, record):
    put(mine, {ONE: "my work"} | ({} if record is None else {RECORD: record}))
    assert ONE in run()
    assert (mine / ONE).read_text() == "my work"


def test_format_1_stays_readable_and_a_later_one_is_refused(course, mine, run):
    put(mine, {ONE: "old", RECORD: '{"format": 2}'})
    assert "newer confia_lab" in run(status=1)
    assert names(mine) == {ONE, RECORD}
    put(mine, {RECORD: json.dumps({"format": 1, "files": {ONE: hashlib.sha256(b"old").hexdigest()}})})
    run()
    assert (mine / ONE).read_text() == notebook("one")


def test_links_and_folders_of_the_users_are_left_alone(course, mine, run, tmp_path):
    run()
    (mine / ONE).rename(tmp_path / "elsewhere")
    (mine / ONE).symlink_to(tmp_path / "elsewhere")
    (mine / TWO).unlink()
    (mine / TWO).mkdir()
    put(course, {ONE: notebook("one, better")})
    run()
    assert (mine / ONE).is_symlink() and (mine / TWO).is_dir()
    assert (tmp_path / "elsewhere").read_text() == notebook("one")


def test_unfit_folders_are_refused(course, mine, run):
    mine.write_text("a file")
    assert "a folder is needed" in run(status=1)
    assert "originals" in run("--folder", str(course), status=1)
    assert "originals" in run("--folder", str(course / "notebooks/inside"), status=1)


def test_code_and_formulas_are_not_taken_for_links():
    text = "`f[0](x)` $E[N](t)$\n```\ng[1](y)\n```\n[web](https://example.org) [here](#A) "
    assert without_links("a.md", f"{text}[`b`](b.py#C-(d))".encode(), bool) == f"{text}`b`".encode()


def test_every_link_in_a_copy_of_the_real_course_leads_somewhere(mine, run):
    run()
    assert not [name for name in names(mine) if "solutions/" in name or "problems/" in name]
    pages = {path: path.read_text("utf-8") for path in mine.rglob("*.md")}
    for path in mine.rglob("*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        pages[path] = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    links = [
        path.parent / unquote(link)
        for path, text in pages.items()
        for link in re.findall(r"\]\((?!https?:)([^)#\s]*[./][^)#\s]*)", text)
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []
