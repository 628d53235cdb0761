"""The helpers behind a course in reliability engineering. Import as ``import confia_lab as cl``."""

from pathlib import Path
from typing import Any

import lazy_loader

# The public names are listed in the stubs beside this file; each loads its libraries on first use.
_STUBS = [lazy_loader.attach_stub(__name__, str(path)) for path in Path(__file__).parent.glob("_*.pyi")]
_LOADERS = {name: load for load, _, names in _STUBS for name in names}
__all__ = sorted(_LOADERS)


def __getattr__(name: str) -> Any:
    if name not in _LOADERS:
        raise AttributeError(f"confia_lab has no attribute {name!r}")
    return _LOADERS[name](name)


def __dir__() -> list[str]:
    return __all__
