"""An instructor's own problem, the notebooks made from it, and the care taken of existing files."""

import gzip
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import confia_lab as cl
from confia_lab.course.cli import main

ROOT = Path(__file__).parents[2]


def test_the_manuals_commands_run_on_its_example(fan, capsys):
    lines = re.findall(
        r"^confia-lab (.*my_problems.*)$", (ROOT / "docs/homework.md").read_text("utf-8"), re.M
    )
    assert [main(line.split()) for line in lines] == [0, 0]
    assert "Faults: 0" in capsys.readouterr().out
    assert Path("week_1.xml").exists()


def test_the_module_is_the_command(fan):
    command = [sys.executable, "-m", "confia_lab", "homework", "list", "--set", "concepts"]
    done = subprocess.run(
        command, capture_output=True, text=True, env={**os.environ, "PYTHONPATH": str(ROOT)}
    )
    assert done.returncode == 0
    assert "1. life_table" in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("# A cooling fan", "A cooling fan", "'# Title'"),
        ("## Hints", "## Hint", "Did you mean 'Hints'"),
        ("## Hints", "## Draw", "two sections"),
        ("- `mean` (years)", "- mean (years)", "Cannot read the question"),
        ("- `mean`", "- `survives`", "a name of its own"),
        ("- `mean`", "- `given`", "already means"),
        ("(years)", "(years, within 5)", "within 5 %"),
        ("(years)", "(one of: a)", "two or more"),
        ("(years)", "(whole number)", "Give a whole number"),
        ("(years)", "(probability)", "not a probability"),
        ("- Bring", "Bring", "is a list"),
        ("{{rate}}", "{{rat}}", "shows {{rat}}"),
        ("{{months}} months", "some months", "line 20: NameError"),
        ("months = dice.number(6, 18)", "dice.require(False)", "Loosen it"),
        ("mean = 1 / rate", "mean = 1 / (rate", "line 21"),
        ("mean = 1 / rate", "mean = np.inf", "not a finite number"),
        ("mean = 1 / rate", "", "Give it a value"),
        ('mistake("survives"', 'mistake("survive"', "Did you mean 'survives'"),
        ("mean = 1 / rate", "mean = rate", "The solution's mean does not pass"),
        ("np.exp(-rate * months),", "survives * 1.0001,", "This mistake passes"),
    ],
)
def test_a_faulty_source_is_explained(edit, run, old, new, message):
    edit(old, new)
    printed = run("verify", "--students", "5", status=1)
    assert message in printed
    assert "1_fan.md" in printed


def test_a_source_saved_on_windows_gives_the_same_problem(fan):
    before = cl.Homework(fan.parent).show("fan")
    fan.write_bytes(b"\xef\xbb\xbf" + fan.read_text("utf-8").replace("\n", "\r\n").encode())
    assert cl.Homework(fan.parent).show("fan") == before


def test_two_problems_of_one_name_are_refused(fan, run):
    fan.with_name("2_fan.md").write_bytes(fan.read_bytes())
    assert "both named 'fan'" in run("list", status=1)


@pytest.mark.parametrize("action", ["notebooks", "nbgrader"])
def test_a_broken_problem_is_not_handed_out(edit, run, action):
    edit("1 / rate", "1 / rat")
    assert "NameError" in run(action, "out", status=1)
    assert not Path("out").exists()


def test_own_notebooks_run_without_their_sources(fan, run, monkeypatch):
    run("notebooks", "out")
    fan.unlink()
    assert b"cl.Exponential" not in gzip.decompress(Path("out/week_1.homework").read_bytes())
    for path, score in [
        (Path("out/week_1.ipynb").resolve(), 0),
        (Path("out/solutions/week_1.ipynb").resolve(), 2),
    ]:
        nbformat.validate(notebook := nbformat.read(path, 4))
        monkeypatch.chdir(path.parent)
        exec("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"), names := {})
        assert f"{score} of 2" in repr(names["homework"])


def test_a_damaged_packed_set_is_explained(run):
    run("notebooks", "out")
    path = Path("out/week_1.homework")
    for damaged in (path.read_bytes()[:200], b"<html>", gzip.compress(b"[]")):
        path.write_bytes(damaged)
        with pytest.raises(cl.InputError, match="damaged"):
            cl.Homework(path)


def test_students_get_a_key_for_one_route_and_never_the_secret(fan, run, monkeypatch):
    run("notebooks", "practice", "--secret", "open sesame")
    monkeypatch.setenv("CONFIA_LAB_SECRET", "open sesame")
    run("nbgrader", "course")
    packed = [Path("practice/week_1.homework"), Path("course/source/week_1/week_1.homework")]
    assert not any(b"sesame" in gzip.decompress(path.read_bytes()) for path in packed)
    routes = [(path, "") for path in packed] + [(fan.parent, "open sesame"), (fan.parent, "")]
    draws = {
        repr([cl.Homework(source, student=n, secret=secret).given("fan") for n in range(3)])
        for source, secret in routes
    }
    assert len(draws) == 4


@pytest.mark.parametrize(
    "command",
    [
        ["notebooks", "out"],
        ["nbgrader", "out"],
        ["moodle", "--out", "out/q.xml"],
        ["sheets", "ids.txt", "--out", "out"],
    ],
    ids=lambda command: command[0],
)
def test_nothing_is_overwritten_unasked(run, command):
    Path("ids.txt").write_text("a1\na2\n")
    run(*command)
    *others, edited = written = sorted(path for path in Path("out").rglob("*") if path.is_file())
    edited.write_text("my own work")
    for path in others:
        path.unlink()
    assert "--force" in run(*command, status=1)
    assert edited.read_text() == "my own work"
    assert not any(path.exists() for path in others)
    run(*command, "--force")
    assert sorted(path for path in Path("out").rglob("*") if path.is_file()) == written
    assert edited.read_bytes() != b"my own work"


def test_a_course_can_grow_a_set_at_a_time(fan):
    assert [main(["homework", "nbgrader", "out", "--set", name]) for name in ("concepts", "bayes")] == [0, 0]
    assert sorted(path.name for path in Path("out/source").iterdir()) == ["bayes", "concepts"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["moodle", "--variants", "0"], "1 or more"),
        (["moodle", "--variants", "100000"], "limit of 500"),
        (["moodle", "--set", "week1"], "Did you mean 'week_1'"),
        (["moodle", "--out", "my_problems", "--force"], "is a folder"),
        (["nbgrader", "my_problems/week_1/1_fan.md", "--force"], "is a file"),
        (["sheets", "absent.csv"], "absent.csv"),
    ],
)
def test_careless_commands(run, command, message):
    assert message in run(*command, status=1)


def test_a_name_that_the_console_cannot_show_stops_nothing(fan, monkeypatch):
    Path("class.csv").write_text("id,name\n1,李明\n2,Ana", "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["homework", "sheets", "class.csv", "--problems", "my_problems"]) == 0
    assert "李明" in Path("sheets/all_sheets.html").read_text("utf-8")


@pytest.mark.parametrize(
    "command", [["nbgrader", "out"], ["moodle", "--variants", "1"], ["sheets", "ids.txt"]]
)
def test_graded_work_with_no_secret_gets_a_warning(fan, capsys, command):
    Path("ids.txt").write_text("a1\na2\n")
    for secret in ([], ["--secret", "open sesame"]):
        assert main(["homework", *command, "--set", "concepts", "--force", *secret]) == 0
        assert ("no --secret" in capsys.readouterr().out) == (not secret)
