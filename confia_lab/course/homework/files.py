"""Write a command's files, all of them or none, and over nothing unasked."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ...errors import InputError


def write(files: Mapping[Path, bytes], *, force: bool) -> None:
    """A file that already has the right content is left alone, and is no conflict."""
    for folder in {parent for path in files for parent in path.parents}:
        if os.path.lexists(folder) and not folder.is_dir():
            raise InputError(f"{folder} is a file, but a folder is needed there. Choose another place.")
    if folders := [path for path in files if path.is_dir()]:
        raise InputError(f"{folders[0]} is a folder, but a file is needed there. Choose another name.")
    new = {path: data for path, data in files.items() if not (path.is_file() and path.read_bytes() == data)}
    if not force and (taken := [path for path in new if os.path.lexists(path)]):
        more = f" and {len(taken) - 1} more" if taken[1:] else ""
        raise InputError(
            f"Nothing was written, because it would replace {taken[0]}{more}. "
            "Choose another place, or add --force."
        )
    for path, data in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and force:  # a full disk must not leave half a file in the old one's place
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                (draft := Path(scratch) / path.name).write_bytes(data)
                draft.chmod(path.stat().st_mode)
                draft.replace(path)
        else:
            with path.open("xb") as file:
                file.write(data)
