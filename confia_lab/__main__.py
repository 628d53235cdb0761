"""``python -m confia_lab`` is the same as ``confia-lab``."""

import sys

from .course.cli import main

if __name__ == "__main__":
    sys.exit(main())
