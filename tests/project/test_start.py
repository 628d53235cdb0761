"""start.py, with pip and venv replaced by a recorder. The real installation runs before every test run."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import start


@pytest.fixture
def steps(tmp_path, monkeypatch):
    (tmp_path / "pyproject.toml").write_text("one")
    done = []

    def succeeds(*command):
        if command[1:3] == ("-m", "venv"):
            python = start.python_in(command[3])
            python.parent.mkdir()
            python.touch()
            done.append("venv")
        elif "install" in command:
            if (tmp_path / "interrupt").exists():
                (tmp_path / ".venv" / "half a package").touch()
                raise KeyboardInterrupt
            done.append("pip[test]" if command[-1].endswith("[test]") else "pip")
        return True

    monkeypatch.setattr(start, "succeeds", succeeds)
    return done


def test_it_installs_only_what_is_new(tmp_path, steps):
    for with_tests in (False, False, True, True, False):
        start.set_up(tmp_path, with_tests)
    assert steps == ["venv", "pip", "pip[test]"]
    (tmp_path / "pyproject.toml").write_text("two")
    start.set_up(tmp_path, False)
    assert steps[3:] == ["pip"]


def test_an_interrupted_installation_is_begun_afresh(tmp_path, steps):
    (tmp_path / "interrupt").touch()
    with pytest.raises(KeyboardInterrupt):
        start.set_up(tmp_path, False)
    (tmp_path / "interrupt").unlink()
    start.set_up(tmp_path, False)
    assert steps == ["venv", "venv", "pip"]
    assert not (tmp_path / ".venv" / "half a package").exists()


def test_a_folder_that_it_did_not_make_is_never_cleared(tmp_path, steps):
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv" / "mine").touch()
    with pytest.raises(SystemExit, match="not made by start.py"):
        start.set_up(tmp_path, False)
    assert (tmp_path / ".venv" / "mine").exists()


def test_options_pass_through_and_the_token_is_left_alone():
    command = start.command_for(Path("python"), ["--port=9999"])
    assert command[1:3] == ["-m", "jupyterlab"]
    assert command[-1] == "--port=9999"
    assert "token" not in " ".join(command).lower()


def test_an_old_python_gets_a_plain_message():
    source = Path(start.__file__).read_text("utf-8")
    tree = ast.parse(source, feature_version=(3, 7))
    imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    assert imported <= sys.stdlib_module_names
    code = "import sys, start; sys.version_info = (3, 9, 0); start.main([])"
    result = subprocess.run([sys.executable, "-c", code], cwd=start.ROOT, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("This course needs Python 3.11 or later")
