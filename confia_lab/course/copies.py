"""A user's own copy of the course, kept up to date without touching their work."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from .homework.files import write

# Format 1: {"format": 1, "files": {path in the copy: SHA-256 of the course's version that was put there}}.
RECORD = ".confia-lab.json"
_FORMAT = 1


@dataclass
class Changes:
    """Paths in the copy. ``kept`` are those that the user changed, and the course too."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def update_copy(folder: Path, files: Mapping[str, bytes]) -> Changes:
    """Add what is missing, and replace only what is byte for byte as we left it. Nothing is deleted."""
    record, changes = _read_record(folder / RECORD), Changes()
    for name, data in files.items():
        path, ours = folder / name, _digest(data)
        theirs = _digest(path.read_bytes()) if path.is_file() else ""
        if not os.path.lexists(path):
            changes.added.append(name)
        elif theirs == ours:
            pass
        elif theirs == record.get(name) and not path.is_symlink():
            changes.updated.append(name)
        else:
            if record.get(name) != ours:
                changes.kept.append(name)
            continue
        record[name] = ours
    # The record goes last: after an interruption, a file that already equals ours is simply taken up.
    write({folder / name: files[name] for name in changes.added}, force=False)
    write({folder / name: files[name] for name in changes.updated}, force=True)
    text = json.dumps({"format": _FORMAT, "files": record}, indent=1, sort_keys=True)
    write({folder / RECORD: text.encode()}, force=True)
    return changes


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read_record(path: Path) -> dict[str, str]:
    """A lost or damaged record counts as empty, so every file that differs from ours is the user's."""
    try:
        content = json.loads(path.read_bytes())
        if content["format"] <= _FORMAT:
            return dict(content["files"])
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return {}
    raise InputError(
        f"{path.parent} was last updated by a newer confia_lab. Upgrade it, or choose another --folder."
    )
