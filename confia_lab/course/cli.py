"""The ``confia-lab`` command."""

import argparse
import sys
from collections.abc import Sequence

from ..errors import InputError
from .homework import commands


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Each subcommand sets ``run`` to its own function."""
    parser = argparse.ArgumentParser(prog="confia-lab", description="A course in reliability engineering.")
    subcommands = parser.add_subparsers(metavar="COMMAND", required=True)
    commands.add_to(subcommands)
    options = parser.parse_args(arguments)
    try:
        return options.run(options) or 0
    except (InputError, OSError) as error:
        print(f"confia-lab: {error}", file=sys.stderr)
        return 1
