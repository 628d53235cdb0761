"""A notebook cut at its headings, with the anchor by which JupyterLab finds each."""

import json
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Section:
    path: Path
    heading: str
    prose: str = ""
    code: str = ""

    @property
    def anchor(self) -> str:
        # JupyterLab wants punctuation as it stands: it does not scroll to "%3F".
        return self.heading.replace(" ", "-")


def sections(path: Path) -> list[Section]:
    """The sections in order. Whatever precedes the first heading goes with it."""
    found = [Section(path, "")]
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"]) + "\n"
        if cell["cell_type"] != "markdown":
            found[-1].code += source
            continue
        fenced = False
        for line in source.splitlines(keepends=True):
            fenced ^= line.startswith("```")
            if not fenced and (heading := re.fullmatch(r"#+ (.+?)\s*", line)):
                if found[-1].heading:
                    found.append(Section(path, ""))
                found[-1].heading = heading[1]
            else:
                found[-1].prose += line
    return found
