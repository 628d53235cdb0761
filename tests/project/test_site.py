"""The web edition: the real one in a browser with no network, and a small one for the odd cases."""

import json
import re
import subprocess
import sys
from html import unescape
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import expect, sync_playwright

import confia_lab as cl
import start

NOTEBOOKS = sorted([*start.ROOT.glob("notebooks/*.ipynb"), *start.ROOT.glob("exercises/*.ipynb")])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    command = start.command_for(sys.executable, ["site", "--out", str(out)])
    result = subprocess.run(command, cwd=start.ROOT, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    return out


def page_of(path, site):
    return site / path.relative_to(start.ROOT).with_suffix(".html")


def test_it_holds_every_page_picture_and_name_and_no_solution(site):
    for path in NOTEBOOKS:
        outputs = [out for cell in json.loads(path.read_bytes())["cells"] for out in cell.get("outputs", [])]
        saved = [out["metadata"]["image/png"]["alt"] for out in outputs if "image/png" in out.get("data", {})]
        shown = re.findall(r'<img alt="([^"]*)"', page_of(path, site).read_text("utf-8"))
        assert list(map(unescape, shown)) == saved
        assert not re.search(r"<pre><span></span>\s*</pre>", page_of(path, site).read_text("utf-8")), (
            path.name
        )
    assert all(page_of(path, site).exists() for path in start.ROOT.glob("docs/*.md"))
    front = (site / "index.html").read_text("utf-8")
    listed = [page_of(path, site).relative_to(site) for path in [*NOTEBOOKS, *start.ROOT.glob("docs/*.md")]]
    assert [name for name in listed if f'href="{name.as_posix()}"' not in front] == []
    reference = "".join(path.read_text("utf-8") for path in site.glob("reference/*.html"))
    assert [name for name in cl.__all__ if not re.search(rf'id="cl\.{name}[".]', reference)] == []
    assert [*site.rglob("solutions"), *site.rglob("problems")] == []


def test_every_link_and_anchor_leads_somewhere(site):
    pages = {path: path.read_text("utf-8") for path in site.rglob("*.html") if "_static" not in path.parts}
    for path, text in pages.items():
        for link in set(re.findall(r'<a [^>]*href="(?!https?:)([^"]+)"', text)):
            name, _, anchor = unquote(unescape(link)).partition("#")
            target = (path.parent / name).resolve() if name else path
            assert target.exists(), f"{path.name}: {link}"
            assert not anchor or f'id="{anchor}"' in unescape(pages[target]), f"{path.name}: {link}"


def test_on_a_phone_with_no_network(site, browser_path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        page = browser.new_page(viewport={"width": 375, "height": 700}, offline=True)
        page.set_default_timeout(120_000)
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        for path in [*NOTEBOOKS, *start.ROOT.glob("docs/*.md")]:
            page.goto(page_of(path, site).as_uri())
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            assert page.locator(".math:not(:has(mjx-container))").all_text_contents() == [], path.name
            assert page.locator(".math:has([data-mjx-error])").all_text_contents() == [], path.name
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, path.name

        page.goto((site / "notebooks/00_start_here.html").as_uri())
        answer = page.locator("article details p").first
        expect(answer).to_be_hidden()
        page.locator("article summary").first.click()
        expect(answer).to_be_visible()
        page.locator(".bd-header-article .primary-toggle").click()
        page.locator(".bd-docs-nav a:visible", has_text="1. Concepts").click()
        expect(page.locator("article h1")).to_contain_text("1. Concepts")

        page.goto((site / "search.html").as_uri() + "?q=Erlang")
        expect(page.locator("#search-results")).to_contain_text("2a. Life distributions", timeout=60_000)
        page.evaluate("document.querySelector('#search-results li').append('x'.repeat(200))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        chapter = (site / "notebooks/02a_nonrepairable_distributions.html").read_text("utf-8")
        quoted = page.evaluate("html => Search.htmlToText(html)", chapter)  # what excerpts are cut from
        assert "Erlang" in quoted and r"\lambda" not in quoted and "Contents" not in quoted
        assert [url for url in asked if not url.startswith(("file:", "data:"))] == []
        browser.close()


def test_anchors_solutions_and_refusals(tmp_path):
    root, out = tmp_path / "course", tmp_path / "out"

    def notebook(name, text):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(new_notebook(cells=[new_markdown_cell(text)]), root / name)

    def build(solutions=False):
        code = (
            "import sys, pathlib, tools.web.pages as pages, tools.web.__main__ as web\n"
            "pages.reference = dict\n"  # slow, and tested above
            f"web.build(*map(pathlib.Path, sys.argv[1:]), solutions={solutions})"
        )
        command = [sys.executable, "-c", code, root, out]
        return subprocess.run(command, cwd=start.ROOT, capture_output=True, text=True).stderr

    anchors = ["Residual-life", "Vald%C3%A9s's-3.1:-what-%28if%29-next?", "The-$k$-th-shock"]
    one = "# One\n## Residual life\n## Valdés's 3.1: what (if) *next*?\n## The $k$-th `shock`\n"
    notebook(
        "notebooks/one.ipynb", one + f"[up](#{anchors[1]})\n\n<details><summary>$a<b$</summary></details>"
    )
    notebook("notebooks/two.ipynb", "# Two\n" + " ".join(f"[to](one.ipynb#{anchor})" for anchor in anchors))
    notebook(
        "exercises/week.ipynb",
        '# Week\n[key](solutions/week.ipynb) <a href="../notebooks/one.ipynb#One">1</a>',
    )
    notebook("exercises/solutions/week.ipynb", "# Key\nAbracadabra")
    (root / "exercises/problems/week").mkdir(parents=True)
    problem = next(start.ROOT.glob("exercises/problems/concepts/1_*.md"))
    (root / "exercises/problems/week/1_a.md").write_bytes(problem.read_bytes())
    (root / "README.md").write_text("# Course\n\nAbout it.\n")

    def spoilt():
        return any(b"bracadabra" in path.read_bytes() for path in out.rglob("*") if path.is_file())

    out.mkdir()
    (out / "mine").touch()
    assert "did not make" in build()
    (out / "mine").unlink()

    assert build(solutions=True) == ""
    assert spoilt()
    first, second = (unescape((out / f"notebooks/{name}.html").read_text("utf-8")) for name in ("one", "two"))
    targets = re.findall(r'href="one\.html#([^"]+)"', second)
    headings = [re.search(rf'id="{target}">.*?<h2>(\w+)', first, re.DOTALL)[1] for target in targets]
    assert headings == ["Residual", "Valdés", "The"]
    assert r"\(a<b\)" in first and 'id="Residual-life"' in first
    assert 'href="../notebooks/one.html#One"' in (out / "exercises/week.html").read_text("utf-8")

    (out / "mine").touch()
    assert build() == ""
    assert not spoilt() and (out / "mine").exists()

    notebook("notebooks/two.ipynb", "# Two\n[to](one.ipynb#No-such-heading) [to](three.ipynb)")
    faults = build()
    assert "No-such-heading" in faults and "three.ipynb" in faults
