"""The export, read as Moodle reads it.

The rules are those of Moodle's pages "Moodle XML format" and "Embedded Answers (Cloze) question type", and of
its source: question/format/xml/format.php, and question/type/{multianswer,numerical}.
"""

import html
import math
import re
from pathlib import Path
from xml.etree import ElementTree

from confia_lab.course.cli import main
from confia_lab.course.homework.sets import read_sets

NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"


def gaps(question):
    """Each gap's type and its alternatives, as (right, answer, feedback in HTML)."""
    found = []
    for kind, body in re.findall(
        r"\{1:([A-Z]+):(.*?)(?<!\\)\}", question.findtext("questiontext/text"), re.S
    ):
        parts = [re.fullmatch(r"(=|%0%)(.+?)(?<![\\&])#(.*)", part).groups() for part in body.split("~")]
        found.append((kind, [(mark == "=", html.unescape(a), html.unescape(f)) for mark, a, f in parts]))
    return found


def respond(gap, value):
    """The first alternative that matches wins, and a tolerance is absolute."""
    for right, answer, feedback in gap[1]:
        centre, _, margin = answer.partition(":")
        if answer == "*" or abs(value - float(centre)) <= float(margin) + 1e-14:
            return right, feedback
    raise AssertionError("No alternative matched.")


def test_by_default_every_problem_has_a_category_of_sound_questions(fan):
    assert main(["homework", "moodle", "--variants", "3"]) == 0
    assert Path("quiz.xml").read_bytes().startswith(b"<?xml")
    quiz = ElementTree.parse("quiz.xml").getroot()
    problems = [problem for each in read_sets() for problem in each.problems.values()]
    assert quiz.tag == "quiz"
    assert [q.get("type") for q in quiz] == ["category", "cloze", "cloze", "cloze"] * len(problems)
    categories = {q.findtext("category/text") for q in quiz[::4]}
    assert len(categories) == len(problems)
    assert all(re.fullmatch(r"\$course\$/top(/[^/]+){3}", category) for category in categories)
    for place, problem in enumerate(problems):
        questions = quiz[4 * place + 1 : 4 * place + 4]
        assert len({q.findtext("questiontext/text") for q in questions}) == 3
        for count, question in enumerate(questions, 1):
            text = question.findtext("questiontext/text") + "".join(question.find("hint").itertext())
            assert question.findtext("name/text") and question.find("questiontext").get("format") == "html"
            assert "$" not in text and "{{" not in text  # Moodle does not take one dollar sign as a formula
            answers = problem.variant(f"variant {count}").answers.values()
            for gap, answer, asked in zip(gaps(question), answers, problem.questions.values(), strict=True):
                kind, alternatives = gap
                assert [right for right, _, _ in alternatives].count(True) == 1
                if kind == "MULTICHOICE":
                    assert len(alternatives) > 1 and (True, answer, "Right.") in alternatives
                else:
                    assert kind == "NUMERICAL"
                    assert all(re.fullmatch(f"{NUMBER}:{NUMBER}", a) for _, a, _ in alternatives[:-1])
                    assert respond(gap, answer)[0]
                    assert not respond(gap, (1 + 1.1 * asked.tolerance) * answer)[0]


def test_a_student_who_reads_the_question_is_marked_as_in_a_notebook(run):
    run("moodle")
    questions = ElementTree.parse("quiz.xml").findall("question[@type='cloze']")
    assert len(questions) == 20
    for question in questions:
        text = question.findtext("questiontext/text")
        assert r"\(R(t) = e^{-\lambda t}\)" in text
        rate, months = map(float, re.search(r"rate of (\S+) a year.*lasts (\d+) months", text, re.S).groups())
        gap, p = gaps(question)[0], math.exp(-rate * months / 12)
        assert [respond(gap, p + k * (1 - p))[0] for k in (-0.011, -0.009, 0.009, 0.011)] == [0, 1, 1, 0]
        assert "in months" in respond(gap, math.exp(-rate * months))[1]
        assert "percentage" in respond(gap, 100 * p)[1]
        assert "one unit" in question.findtext("hint/text")


def test_an_authors_signs_stay_text(edit, run):
    remark = r"Not {a} ~ #2 & <b>R</b> \ ]]>"
    edit('"The rate is per year, but the time is in months."', f'r"{remark}"')
    edit("(years)", "(one of: a < b & c, ~#})")
    edit("mean = 1 / rate", 'mean = "~#}"')
    edit("A cooling fan", "On/off")
    run("moodle", "--variants", "1")
    category, question = ElementTree.parse("quiz.xml").getroot()
    assert category.findtext("category/text").endswith("/1. On//off")
    numerical, choice = gaps(question)
    assert f"Not yet. {html.escape(remark)}" in [feedback for _, _, feedback in numerical[1]]
    assert [alternative[:2] for alternative in choice[1]] == [(False, "a &lt; b &amp; c"), (True, "~#}")]
