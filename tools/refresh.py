"""Run notebooks again and leave them fit to commit: `python3 start.py refresh [notebooks]`.

A saved widget shows an error to whoever opens the notebook, so only its picture is kept.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from tools import appendix

ROOT = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


class Unfit(Exception):
    """The notebook was left as it was."""


def refresh(path: Path) -> None:
    before = path.read_bytes()
    notebook = nbformat.reads(before.decode("utf-8"), as_version=4)
    client = NotebookClient(
        notebook, kernel_name="python3", record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    try:
        client.execute(cwd=str(path.parent), env={**os.environ, "CONFIA_LAB_PROGRESS": "0"})
    except CellExecutionError as error:
        raise Unfit(str(error)) from None
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        for output in cell.get("outputs", []):
            _tidy(output)
    notebook.metadata.pop("widgets", None)
    notebook.metadata.update(METADATA)
    if path.read_bytes() != before:
        raise Unfit("It was edited while it ran. Refresh it again.")
    draft = path.with_suffix(".refreshing")
    draft.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    draft.replace(path)


def _tidy(output: Any) -> None:
    if output.get("name") == "stderr":
        raise Unfit(f"A cell warned, so mend it first:\n{output.text}")
    output.get("data", {}).pop(WIDGET, None)


def course_notebooks() -> list[Path]:
    """The chapters, the homework sets and their solutions."""
    folders = ("notebooks", "exercises", "exercises/solutions")
    return [path for folder in folders for path in sorted((ROOT / folder).glob("*.ipynb"))]


def main(arguments: list[str]) -> int:
    failed = False
    for path in map(Path, arguments) if arguments else course_notebooks():
        name, start = Path(path.parent.name, path.name), time.perf_counter()
        try:
            if path.resolve() == appendix.PATH:
                appendix.write()
            refresh(path)
            print(f"{name}: refreshed in {time.perf_counter() - start:.0f} s")
        except (Unfit, OSError, ValueError) as error:
            failed = True
            print(f"{name}: left unchanged. {error}", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
