"""The parts of the hub's recipe that need no root. benchmarks/hub.py runs all of it, with a class."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest

import confia_lab as cl
import start
from confia_lab.course.homework import sets

HUB = start.ROOT / "hub"


@pytest.mark.skipif(os.name == "nt", reason="The hub runs on Linux.")
@pytest.mark.parametrize(
    ("script", "arguments", "message"),
    [
        ("install", [], "Usage"),
        ("install", ["--solutions"], "Usage"),
        ("install", ["folder", "--solution"], "Usage"),
        ("add-students", [], "Usage"),
        *(("add-students", ["a1", name], "No account") for name in ("A2", "2024", "a 2", "-a", "", "añ")),
    ],
)
def test_bad_arguments_stop_a_script_before_it_does_anything(script, arguments, message, tmp_path):
    variables = {"PATH": str(tmp_path)}  # so that no account could be made, whatever happens
    result = subprocess.run(
        [HUB / script, *arguments], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert result.returncode and result.stderr.startswith(message)
    assert list(tmp_path.iterdir()) == []


def test_solutions_are_withheld_and_homework_still_checks(tmp_path, monkeypatch):
    shutil.copytree(start.ROOT / "exercises", tmp_path / "exercises")
    for module in ("homework.sets", "contents"):
        monkeypatch.setattr(
            f"confia_lab.course.{module}.course_problems", lambda: tmp_path / "exercises/problems"
        )

    def solved():
        return [bool(p.section("Solution")) for each in sets.read_sets() for p in each.problems.values()]

    with pytest.raises(SystemExit, match="Nothing was removed"):
        runpy.run_path(HUB / "withhold_solutions.py", run_name="__main__")
    assert all(solved())
    statement = cl.Homework("concepts", student="a1").show("life_table")

    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    runpy.run_path(HUB / "withhold_solutions.py", run_name="__main__")
    assert not any(solved()) and not (tmp_path / "exercises/solutions").exists()
    homework = cl.Homework("concepts", student="a1")
    assert homework.show("life_table") == statement
    assert homework.check("life_table", hazard=0.9).verdicts["hazard"] == "not yet"
