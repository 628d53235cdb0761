"""A problem's Markdown as HTML, for Moodle and for paper."""

import html
import re
from functools import cache, lru_cache
from typing import Any

from .problems import Variant

_FORMULA = re.compile(r"\\\((.+?)\\\)|\\\[(.+?)\\\]", re.DOTALL)


@cache
def _reader() -> Any:
    import mistune

    reader: Any = mistune.create_markdown(escape=True, plugins=["table", "math"])
    reader.renderer.register("inline_math", lambda _, text: rf"\({html.escape(text)}\)")
    reader.renderer.register("block_math", lambda _, text: rf"<p>\[{html.escape(text)}\]</p>")
    return reader


@lru_cache(maxsize=4096)
def _template(markdown: str) -> str:
    # Jupyter takes $$...$$ on one line as a display; mistune wants the dollars on lines of their own.
    markdown = re.sub(
        r"\$\$\s*(.+?)\s*\$\$", lambda found: f"\n\n$$\n{found[1]}\n$$\n\n", markdown, flags=re.S
    )
    return _reader()(markdown).strip()


def paragraphs(markdown: str, variant: Variant | None = None) -> str:
    r"""HTML with a variant's numbers, and with formulas between \( \) or \[ \], as MathJax reads them.

    >>> print(paragraphs("If $a < b$ then <b> is *text*."))
    <p>If \(a &lt; b\) then &lt;b&gt; is <em>text</em>.</p>
    """
    return variant.fill(_template(markdown), html.escape) if variant else _template(markdown)


def line(markdown: str, variant: Variant) -> str:
    return paragraphs(markdown, variant).removeprefix("<p>").removesuffix("</p>")


def typeset(page: str) -> str:
    """The same HTML with its formulas in MathML, which a browser shows with no script and no network."""
    return _FORMULA.sub(lambda found: _mathml(found[1] or found[2], "inline" if found[1] else "block"), page)


@lru_cache(maxsize=4096)
def _mathml(formula: str, display: str) -> str:
    from latex2mathml.converter import convert

    return convert(html.unescape(formula), display=display)
