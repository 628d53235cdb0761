"""Moodle XML: a category for each problem, holding its variants as embedded-answer (Cloze) questions."""

import html
import re
from collections.abc import Iterable
from xml.etree import ElementTree

from ... import checks
from ...numerics import progress
from .markup import line, paragraphs
from .notebooks import CONVENTIONS
from .problems import Variant
from .questions import RIGHT, Question, Rule
from .sets import ProblemSet

MOST_VARIANTS = 500


def quiz(sets: Iterable[ProblemSet], variants: int) -> bytes:
    variants = checks.count("--variants", variants, least=1, most=MOST_VARIANTS)
    root = ElementTree.Element("quiz")
    problems = [(each, *item) for each in sets for item in enumerate(each.problems.values(), 1)]
    for each, number, problem in progress(problems, "problems"):
        levels = ["Reliability", each.title, f"{number}. {problem.title}"]
        path = "/".join(["$course$/top", *(level.replace("/", "//") for level in levels)])  # "//" is a slash
        _text(ElementTree.SubElement(root, "question", type="category"), "category", path)
        for count in range(1, variants + 1):
            variant = problem.variant(f"variant {count}", each.secret)
            question = ElementTree.SubElement(root, "question", type="cloze")
            _text(question, "name", f"{problem.title} ({count})")
            _text(question, "questiontext", _body(variant), format="html")
            for hint in problem.hints:
                _text(question, "hint", paragraphs(hint, variant), format="html")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _text(parent: ElementTree.Element, tag: str, text: str, **attributes: str) -> None:
    legal = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text)
    ElementTree.SubElement(ElementTree.SubElement(parent, tag, attributes), "text").text = legal


def _body(variant: Variant) -> str:
    statement = paragraphs(variant.problem.statement, variant)
    items = [
        f"<li>{line(q.text, variant)} <em>{html.escape(q.instruction)}</em> "
        f"{_gap(q, variant.rules(name))}</li>"
        for name, q in variant.problem.questions.items()
    ]
    statement = statement.replace("<table>", '<table class="table table-bordered" style="width:auto">')
    return (
        f'{statement}\n<ol type="a">\n' + "\n".join(items) + f"\n</ol>\n<p><small>{CONVENTIONS}</small></p>"
    )


def _gap(question: Question, rules: list[Rule]) -> str:
    """Moodle takes the first alternative that matches, and * matches any number."""
    if question.kind == "choice":
        kind, pairs = "MULTICHOICE", [(_quoted(o), question.judge(o, rules)) for o in question.options]
    else:
        kind = "NUMERICAL"
        pairs = [("*" if r.value is None else f"{r.value:.15g}:{r.margin:.6g}", r.verdict) for r in rules]
    alternatives = [
        f"{'=' if verdict.word == RIGHT else '%0%'}{answer}#"
        + _quoted(f"{verdict.word.capitalize()}. {verdict.remark}".strip())
        for answer, verdict in pairs
    ]
    return f"{{1:{kind}:{'~'.join(alternatives)}}}"


def _quoted(text: str) -> str:
    """Plain text inside a gap. The importer decodes entities once, and then takes the result as HTML."""
    twice = html.escape(html.escape(text, quote=False), quote=False)
    return re.sub(r"[~}#\\]", lambda found: f"&#{ord(found[0])};", twice)
