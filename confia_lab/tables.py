"""How a model or a result shows itself: as a small table, in text and in HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any


def digits(value: object, significant: int = 4) -> str:
    """A value as a reader wants it: few digits, and no exponent for everyday sizes.

    >>> digits(0.123456), digits(9999.7), digits(0.99997)
    ('0.1235', '10000', '0.99997')
    """
    if not isinstance(value, float):
        return str(value)
    if 10**significant - 0.5 <= abs(value) < 1e12:
        return f"{value:.0f}"
    if 0.999 < value < 1 - 1e-12:  # 0.99997 must not read as 1
        return f"{1 - float(f'{1 - value:.{max(significant - 2, 1)}g}'):.15g}"
    return f"{value:.{significant}g}"


def with_unit(quantity: str, unit: str) -> str:
    """A label such as "age (days)", or just "age" where the unit is not known."""
    return f"{quantity} ({unit})" if unit else quantity


def per(unit: str) -> str:
    """The unit of a rate, from the unit of time.

    >>> per("days"), per("thousands of km"), per("s"), per("")
    ('per day', 'per thousand km', 'per s', 'per unit of time')
    >>> per("launches"), per("cycles"), per("meses")
    ('per launch', 'per cycle', 'per mes')
    """
    if " of " in unit:
        return f"per {unit.replace('s of ', ' ')}"
    symbol = len(unit) < 3  # the s of "ms" is no plural
    plural = "es" if unit.endswith(("sses", "ches", "shes", "xes", "meses")) else "s"
    return f"per {(unit if symbol else unit.removesuffix(plural)) or 'unit of time'}"


@dataclass(frozen=True)
class Table:
    """A title, rows of cells, and optionally a header and closing notes. All of it is plain text."""

    title: str
    rows: Sequence[Sequence[object]]
    header: Sequence[str] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        lines = [[digits(cell) for cell in row] for row in (self.header, *self.rows) if row]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = ["  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([self.title, *body, *self.notes])

    def html(self) -> str:
        def row(tag: str, cells: Sequence[object]) -> str:
            inner = (f'<{tag} style="text-align:left">{escape(digits(cell))}</{tag}>' for cell in cells)
            return f"<tr>{''.join(inner)}</tr>"

        head = f"<thead>{row('th', self.header)}</thead>" if self.header else ""
        body = "".join(row("td", cells) for cells in self.rows)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        # The classes stop MathJax from reading two dollar signs in a user's text as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(self.title)}</b></p>'
            f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>{notes}</div>'
        )


class Tabular:
    """Shows as its ``_table()`` in a notebook and at a prompt."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        return self._table().html()
