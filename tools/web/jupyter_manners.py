"""A Sphinx extension that makes a page behave as its notebook does in JupyterLab."""

import base64
import hashlib
import html
import re
import shutil
from importlib import resources
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

SENTENCE = 30  # characters, from which a cell of a table is given a least width


class HeadingAnchors(SphinxTransform):
    """Let links name a heading as JupyterLab does (#Residual-life), or as GitHub does (#residual-life)."""

    default_priority = 200  # before MyST resolves the links within a page

    def apply(self, **_: Any) -> None:
        slugs: dict[str, tuple[int | None, str, str]] = {}
        for section in self.document.findall(nodes.section):
            parts = section[0].findall(nodes.Text)
            title = "".join(f"${part}$" if isinstance(part.parent, nodes.math) else part for part in parts)
            anchor = title.replace(" ", "-")
            for name in (anchor, re.sub(r"[^\w-]", "", anchor.lower())):
                slugs.setdefault(name, (section.line, section["ids"][0], title))
            if anchor not in self.document.ids:  # so that an address typed by hand works too
                self.document.ids[anchor] = section
                section["ids"].append(html.escape(anchor))  # docutils writes an extra id as it stands
        self.env.metadata[self.env.docname]["myst_slugs"] = slugs
        self.document.myst_slugs = slugs
        for node in self.document.findall(nodes.Element):
            for key in ("reftargetid", "refuri" if node.get("id_link") else ""):
                if node.get(key):
                    node[key] = unquote(node[key])


class RawHtml(SphinxTransform):
    """MyST leaves HTML alone, but JupyterLab follows its links and sets a folded question's formulas."""

    default_priority = 200

    def apply(self, **_: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            text = re.sub(r'(<a [^>]*href="[^":#]+)\.(?:ipynb|md)(?=["#])', r"\1.html", raw.astext())
            if text.lstrip().startswith(("<details", "<summary")):
                text = re.sub(r"(?<!\\)\$([^$]+)\$", self._formula, text)
            text = re.sub(rf"<td(?=[^>]*>[^<]{{{SENTENCE}}})(?![^>]*class=)", '<td class="sentence"', text)
            raw[:] = [nodes.Text(text)]

    @staticmethod
    def _formula(found: re.Match[str]) -> str:
        return rf'<span class="math">\({html.escape(html.unescape(found[1]))}\)</span>'


def describe_pictures(app: Sphinx, doctree: nodes.document) -> None:
    """MyST-NB drops an output's alt text, but names its file by its hash, so the two can be joined again."""
    source, described = Path(app.env.doc2path(app.env.docname)), {}
    for cell in nbformat.read(source, 4).cells if source.suffix == ".ipynb" else []:
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                name = hashlib.sha256(base64.b64decode(png)).hexdigest()
                described[name] = output.metadata.get("image/png", {}).get("alt")
    for image in doctree.findall(nodes.image):
        image["alt"] = described.get(Path(image["uri"]).stem) or image.get("alt", "")
        if not image["alt"]:
            logging.getLogger(__name__).warning("A picture has no alt text.", location=app.env.docname)


def tidy(app: Sphinx, doctree: nodes.document) -> None:
    """Drop the grey box of an output with no text, and mark the cells of a Markdown table that need room."""
    for block in list(doctree.findall(nodes.literal_block)):
        if "output" in block["classes"] and not block.astext().strip():
            block.parent.remove(block)
    for entry in doctree.findall(nodes.entry):
        if len(entry.astext()) >= SENTENCE:
            entry["classes"].append("sentence")


def load_mathjax(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Sphinx knows nothing of the formulas in folded questions."""
    if 'class="math' in context.get("body", ""):
        context["has_maths_elements"] = True


def copy_mathjax(app: Sphinx) -> None:
    target = Path(app.outdir, "_static", app.config.mathjax_path)
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(
        str(resources.files("sphinx-mathjax-offline") / "static" / app.config.mathjax_path), target
    )


def setup(app: Sphinx) -> None:
    app.add_transform(HeadingAnchors)
    app.add_transform(RawHtml)
    app.connect("doctree-read", describe_pictures)
    app.connect("doctree-read", tidy)
    app.connect("html-page-context", load_mathjax, priority=100)
    app.connect("builder-inited", copy_mathjax)
