"""Both ways to install, each into a new environment outside the checkout, and a chapter run from each.

To need no network, the new environment borrows numpy, JupyterLab and the rest from this one.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest

import start


def call(*command, **options):
    result = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of what the next commit would hold."""
    if not (shutil.which("git") and (start.ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    folder = tmp_path_factory.mktemp("clone")
    for name in call("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=start.ROOT).split("\0"):
        if (start.ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(start.ROOT / name, folder / name)
    settings = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
        call("git", *settings, *step, cwd=folder)
    return folder


def install(source, home):
    """The environment's Python, and variables under which nothing of the checkout can be reached."""
    venv.create(home / "venv", symlinks=os.name != "nt")
    python = start.python_in(home / "venv")
    variables = {name: value for name, value in os.environ.items() if not re.match("PYTHON|JUPYTER", name)}
    variables |= {"HOME": str(home), "USERPROFILE": str(home)}
    variables["JUPYTERLAB_DIR"] = str(Path(sys.prefix, "share/jupyter/lab"))
    packages = call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", env=variables)
    Path(packages.strip(), "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", "--no-compile"]
    call(python, "-m", "pip", "install", *options, source, env=variables, cwd=home)
    return python, variables


def course_files(root):
    paths = [path for name in ("notebooks", "exercises", "docs") for path in (root / name).rglob("*")]
    return {path.relative_to(root).as_posix() for path in paths if path.is_file()}


def check_the_copy_and_run(chapter, clone, home, python, variables):
    (packed,) = (home / "venv").glob("**/confia_lab/course/files")
    assert course_files(packed) == course_files(clone)
    copy = home / "reliability-course"
    hidden = re.compile(r"/\.|^exercises/(solutions|problems)/")
    assert course_files(copy) == {name for name in course_files(clone) if not hidden.search(name)}

    (path,) = copy.glob(f"notebooks/{chapter}_*.ipynb")
    notebook = nbformat.read(path, 4)
    last = "cl.Homework('concepts').show('life_table')\nprint(cl.__file__)"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    nbformat.write(notebook, path)
    code = "from nbclient.cli import main; main()"
    call(python, "-c", code, "--inplace", path, env=variables, cwd=home)
    assert Path(nbformat.read(path, 4).cells[-1].outputs[0].text.strip()).is_relative_to(home / "venv")

    worked = path.read_bytes()
    (packed / "notebooks" / path.name).write_bytes((packed / "notebooks" / path.name).read_bytes() + b"\n")
    assert path.name in call(python.with_name("confia-lab"), "--copy-only", env=variables, cwd=home)
    assert path.read_bytes() == worked


def test_a_wheel(clone, tmp_path):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, clone)  # by way of the sdist
    python, variables = install(next(tmp_path.glob("*.whl")), tmp_path)
    log = tmp_path / "log"
    with log.open("w") as file:
        command = [python.with_name("confia-lab"), "--no-browser", "--port", "0", "--", "--allow-root"]
        server = subprocess.Popen(
            [*command, "--ip=127.0.0.1"], cwd=tmp_path, env=variables, stdout=file, stderr=file
        )
    try:
        deadline = time.monotonic() + 120
        while not (found := re.search(r"(http://127\.0\.0\.1:\d+)/(\S*)\?(token=\w+)", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        assert found[2] == f"lab/tree/{start.FIRST_NOTEBOOK}"
        with build_opener(ProxyHandler({})).open(f"{found[1]}/api/contents?{found[3]}", timeout=60) as answer:
            assert {entry["name"] for entry in json.load(answer)["content"]} >= {"notebooks", "docs"}
    finally:
        server.terminate()
        server.wait(60)
    check_the_copy_and_run("00", clone, tmp_path, python, variables)


def test_pip_from_git(clone, tmp_path):
    python, variables = install(f"git+{clone.as_uri()}", tmp_path)
    call(python.with_name("confia-lab"), "--copy-only", env=variables, cwd=tmp_path)
    check_the_copy_and_run("02a", clone, tmp_path, python, variables)
