"""The site's sources: whatever the course's folders hold, a front page, and the reference."""

import re
from pathlib import Path

from confia_lab.course.contents import contents, without_links
from confia_lab.course.homework.sets import read_sets

from .reference import reference

_FRONT = """# Reliability engineering

{introduction}

This is the edition to read: each explorer is a picture at its first settings. To move the sliders, and to
have your homework checked, [run the notebooks](about.md). Otherwise, [start here]({first}).
"""
_TREE = """
```{{toctree}}
:caption: {caption}
:titlesonly:

{names}
```
"""


def pages(root: Path, *, solutions: bool) -> dict[str, bytes]:
    files = contents(root, solutions=solutions)
    sources = {name for name in files if name.startswith("exercises/problems/")}  # the solutions say it all
    readme = (root / "README.md").read_bytes()
    files |= {"about.md": re.sub(rb"^# .*", b"# Getting the course", readme, count=1)}
    files["about.md"] = without_links("about.md", files["about.md"], lambda target: target not in files)
    files = {
        name: without_links(name, data, sources.__contains__)
        for name, data in files.items()
        if name not in sources
    }
    files |= reference()

    readme_links = re.findall(r"\]\((docs/[^)#]+)", readme.decode())
    sets = [each.name for each in read_sets(root / "exercises/problems")]
    order = [
        *readme_links,
        *(f"exercises/{where}{name}.ipynb" for where in ("", "solutions/") for name in sets),
    ]
    order += [name for name in files if name.startswith("reference/")]
    ordered = sorted(
        (name for name in files if name.endswith((".ipynb", ".md", ".rst"))),
        key=lambda name: (order.index(name) if name in order else len(order), name),
    )
    groups: dict[str, list[str]] = {}
    for caption, starts in {
        "Chapters": ("notebooks/",),
        "Homework": ("exercises/",),
        "Solutions": ("exercises/solutions/",),
        "Manual": ("about.md", "docs/"),
        "Reference": ("reference/",),
    }.items():
        groups[caption] = [name for name in ordered if name.startswith(starts)]
    groups["Homework"] = [name for name in groups["Homework"] if name not in groups["Solutions"]]
    groups["Manual"].sort(key=lambda name: name != "about.md")

    front = _FRONT.format(introduction=readme.decode().split("\n\n")[1], first=groups["Chapters"][0])
    trees = (
        _TREE.format(caption=caption, names="\n".join(names)) for caption, names in groups.items() if names
    )
    return files | {"index.md": "".join([front, *trees]).encode()}
