"""The helpers behind a course in reliability engineering. Import as ``import confia_lab as cl``."""

import lazy_loader

# The public names are listed once, in __init__.pyi; each loads its libraries on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
