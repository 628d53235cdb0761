import re
from pathlib import Path

import pytest

from confia_lab.course.cli import main

MANUAL = Path(__file__).parents[2] / "docs/homework.md"


@pytest.fixture
def fan(tmp_path, monkeypatch):
    """The manual's example problem, saved where the manual says, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CONFIA_LAB_SECRET", raising=False)
    path = tmp_path / "my_problems/week_1/1_fan.md"
    path.parent.mkdir(parents=True)
    path.write_text(re.search(r"````markdown\n(.*?)````", MANUAL.read_text("utf-8"), re.S)[1], "utf-8")
    return path


@pytest.fixture
def edit(fan):
    def replace(old, new):
        text = fan.read_text("utf-8")
        assert old in text
        fan.write_text(text.replace(old, new), "utf-8")

    return replace


@pytest.fixture
def run(fan, capsys):
    """Run `confia-lab homework` on the example's folder, expect a status, and return what it printed."""

    def command(*arguments, status=0):
        result = main(["homework", *arguments, "--problems", "my_problems"])
        printed = "".join(capsys.readouterr())
        assert result == status, printed
        return printed

    return command
