import re

import nbformat
import pytest

import confia_lab as cl
from tools import appendix


@pytest.fixture(scope="module")
def saved():
    return [(cell.cell_type, cell.source) for cell in nbformat.read(appendix.PATH, 4).cells]


def test_is_in_step_with_the_catalogue_and_the_chapters(saved):
    assert saved == appendix.cells(), "Run: python3 start.py refresh notebooks/appendix_textbooks.ipynb"


def test_every_row_of_the_catalogue_belongs_to_a_chapter():
    """With each chapter's own test, this proves that every row is reproduced."""
    rows = cl.textbook.catalogue()
    assert rows.example.nunique() == 90
    assert set(rows.chapter) <= set(appendix.chapters())


def test_every_row_of_the_catalogue_is_listed_and_every_difference_explained(saved):
    rows = cl.textbook.catalogue()
    tables = "\n".join(source for _, source in saved if source.startswith("### Examples of"))
    verdicts = re.findall(r"\| \**(agrees|rounding|erratum|not printed)\b[^\n]*\|$", tables, flags=re.M)
    assert sorted(verdicts) == sorted(rows.verdict)
    assert "**erratum** |" not in tables


def test_the_glossary_has_every_term_that_a_chapter_defines():
    prose = "".join(section.prose for chapter in appendix.chapters().values() for section in chapter)
    defined = set(re.findall(r"\*\* \(\*([^*]+)\*", prose))
    assert len(defined) > 200
    assert {term.lower() for term in defined} - {
        term["spanish"].lower() for term in appendix.glossary()
    } == set()


def test_a_heading_that_is_gone_is_named():
    with pytest.raises(ValueError, match="02a Eternal life"):
        appendix.place("02a Eternal life")
