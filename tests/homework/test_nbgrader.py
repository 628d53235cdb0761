"""A whole round with nbgrader itself: generate, release and autograde."""

import gzip
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

import confia_lab as cl
from confia_lab.course.cli import main

pytestmark = pytest.mark.skipif(os.name == "nt", reason="nbgrader's exchange does not run on Windows.")

ROOT = Path(__file__).parents[2]


def nbgrader(course, *arguments):
    home = course.parent
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    environment |= {f"JUPYTER_{name}_DIR": str(home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "nbgrader", *arguments, f"--Exchange.root={home / 'exchange'}"]
    done = subprocess.run(command, cwd=course, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = tmp_path_factory.mktemp("round") / "course"
    (course.parent / "exchange").mkdir()
    assert main(["homework", "nbgrader", str(course), "--set", "concepts", "--secret", "open sesame"]) == 0
    nbgrader(course, "generate_assignment", "concepts")
    nbgrader(course, "release_assignment", "concepts")
    return course


@pytest.fixture(scope="module")
def released(course):
    return course.parent / "exchange/reliability/outbound/concepts"


@pytest.fixture(scope="module")
def marks(course, released):
    source = nbformat.read(course / "source/concepts/concepts.ipynb", 4)
    code = {cell.id.removesuffix("-work"): cell.source for cell in source.cells if cell.id.endswith("-work")}
    numbers = {}
    names = {"homework": cl.Homework(released / "concepts.homework", student="ana"), "cl": cl}
    exec("import numpy as np\nfrom scipy import stats", names)
    for problem, solution in code.items():
        exec(solution, names)
        answers = names["homework"].hand_in(problem, names).answers
        numbers[problem] = "\n".join(f"{name} = {value!r}" for name, value in answers.items())

    def submit(student, typed, work, deleted=""):
        folder = shutil.copytree(released, course / "submitted" / student / "concepts")
        notebook = nbformat.read(folder / "concepts.ipynb", 4)
        notebook.cells = [cell for cell in notebook.cells if cell.id != deleted]
        for cell in notebook.cells:
            cell.source = cell.source.replace('student=""', f'student="{typed}"')
            if cell.id.endswith("-work"):
                cell.source = work.get(cell.id.removesuffix("-work"), cell.source)
        nbformat.write(notebook, folder / "concepts.ipynb")

    submit("ana", " Ana", numbers)
    slip = code["life_table"] + "\nreliability = 1 - reliability\nraise ValueError"
    submit("wrong", "wrong", {"life_table": slip, "availability": "stops = 1"}, deleted="bathtub-check")
    submit("empty", "", {})
    submit("copied_numbers", "ana", numbers)
    submit("copied_code", "ana", code)
    nbgrader(course, "autograde", "concepts")
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "reliability") as book:
        submissions = book.assignment_submissions("concepts")
        assert not any(each.needs_manual_grade for each in submissions)
        return {each.student_id: {g.name: g.score for g in each.notebooks[0].grades} for each in submissions}


def feedback(course, student):
    notebook = nbformat.read(course / "autograded" / student / "concepts/concepts.ipynb", 4)
    return "".join(output.get("text", "") for cell in notebook.cells for output in cell.get("outputs", []))


def test_the_release_holds_no_answer(released):
    assert sorted(path.name for path in released.iterdir()) == ["concepts.homework", "concepts.ipynb"]
    text = (released / "concepts.ipynb").read_bytes() + gzip.decompress(
        (released / "concepts.homework").read_bytes()
    )
    assert b"hazard = ..." in text
    assert not any(secret in text for secret in (b"mistake(", b"cumsum", b"survivors /", b"sesame"))
    with pytest.raises(cl.InputError, match="holds no answers"):
        cl.Homework(released / "concepts.homework").check("life_table", hazard=0.1)


def test_right_answers_and_copied_code_get_a_point_a_question(marks):
    full = {"life_table": 2, "availability": 3, "from_hazard": 3, "street_lamps": 3}
    assert marks["ana"] == marks["copied_code"] == full | {"bathtub": 3, "two_duties": 4, "worth_buying": 3}


def test_an_empty_submission_gets_nothing(marks):
    assert set(marks["empty"].values()) == {0}


def test_a_wrong_submission_gets_its_one_right_answer_and_the_mistakes_name(course, marks):
    assert marks["wrong"]["life_table"] == sum(marks["wrong"].values()) == 1
    assert "opposite event" in feedback(course, "wrong")


def test_copied_numbers_fail(course, marks):
    without_options = ["life_table", "availability", "from_hazard", "street_lamps"]
    assert [marks["copied_numbers"][problem] for problem in without_options] == [0, 0, 0, 0]
    assert "gives the id 'ana'" in feedback(course, "copied_numbers")
    assert "gives the id" not in feedback(course, "ana")


def test_without_the_course_settings_nobody_gets_marks_for_free(released, monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(cl.InputError, match="course folder"):
        cl.Homework(released / "concepts.homework").hand_in("life_table", {})
