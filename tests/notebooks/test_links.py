"""Every link between the course's own pages leads to a file, and to a heading in it."""

import re
from pathlib import Path

import pytest

from tools.outline import sections

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted(ROOT.glob("notebooks/*.ipynb"))
PAGES = [*CHAPTERS, *sorted(ROOT.glob("exercises/**/*.ipynb")), *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in [*PAGES, ROOT / "README.md"] if ".ipynb_checkpoints" not in page.parts]


def prose(page):
    text = page.read_text("utf-8") if page.suffix == ".md" else "".join(s.prose for s in sections(page))
    return re.sub(r"^```.*?^```", "", text, flags=re.M | re.S)


def anchors(page):
    if page.suffix == ".ipynb":
        return {section.anchor for section in sections(page)}
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`|\$[^$\n]*\$", "", prose(page)))
    return {
        (page.parent / name if name else page, part) for name, _, part in (f.partition("#") for f in found)
    }


def broken(page):
    found = links(page)
    known = {target: anchors(target) for target in {t for t, part in found if part and t.is_file()}}
    return sorted(
        f"{target.name}#{part}"
        for target, part in found
        if not (part in known.get(target, ()) or (target.exists() and not part))
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    assert broken(page) == []


def test_a_broken_link_would_be_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A title\n[a](#a-title) [b](page.md) [c](page.md#other) [d](gone.md) [e](gone.md#x)")
    assert broken(page) == ["gone.md#", "gone.md#x", "page.md#other"]


@pytest.mark.parametrize("number", range(len(CHAPTERS) - 2), ids=lambda number: CHAPTERS[number].stem)
def test_a_chapter_leads_to_the_next_and_to_its_homework(number):
    targets = {target.resolve() for target, _ in links(CHAPTERS[number])}
    assert CHAPTERS[number + 1].resolve() in targets
    assert any(target.parent.name == "exercises" for target in targets)


def test_the_first_notebook_and_the_readme_map_the_whole_course():
    course = {path.resolve() for path in [*CHAPTERS[1:], *ROOT.glob("exercises/*.ipynb")]}
    for page in (CHAPTERS[0], ROOT / "README.md"):
        assert course - {target.resolve() for target, _ in links(page)} == set()
