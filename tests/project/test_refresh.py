import nbformat
import pytest

from tools import refresh


def notebook_of(tmp_path, source):
    path = tmp_path / "chapter.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    return path


def test_an_explorer_is_saved_as_its_picture_and_text(tmp_path):
    source = f"import sys; sys.path.append({str(refresh.ROOT)!r})\nimport confia_lab as cl\n"
    path = notebook_of(tmp_path, source + "cl.explore(lambda ax, n=2: f'{n + 1}', n=(1, 5), alt='Axes')")
    assert refresh.main([str(path)]) == 0
    saved = nbformat.read(path, as_version=4)
    (output,) = saved.cells[0].outputs
    assert set(output.data) == {"image/png", "text/plain"}
    assert output.data["text/plain"] == "Explorer: Axes\n3"
    assert "widgets" not in saved.metadata


@pytest.mark.parametrize("source", ["1 / 0", "import warnings; warnings.warn('careful')"])
def test_a_notebook_that_fails_or_warns_is_left_as_it_was(tmp_path, source):
    path = notebook_of(tmp_path, source)
    before = path.read_bytes()
    assert refresh.main([str(path)]) == 1
    assert path.read_bytes() == before


def test_an_edit_made_while_it_runs_is_kept(tmp_path):
    path = notebook_of(tmp_path, "from pathlib import Path; Path('chapter.ipynb').write_text('edited')")
    assert refresh.main([str(path)]) == 1
    assert path.read_text() == "edited"


def test_with_no_arguments_it_takes_the_chapters_the_sets_and_the_solutions(monkeypatch):
    monkeypatch.setattr(refresh, "refresh", (taken := []).append)
    assert refresh.main([]) == 0
    names = {path.relative_to(refresh.ROOT).as_posix() for path in taken}
    assert {
        "notebooks/06_bayes.ipynb",
        "exercises/concepts.ipynb",
        "exercises/solutions/concepts.ipynb",
    } <= names
