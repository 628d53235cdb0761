"""Last looks at a table that could be read, for signs that it means something else."""

import numpy as np

from ..checks import quote
from ..errors import InputError
from . import vocabulary as says
from .ages import Ages
from .cells import figure, text
from .dates import count_items
from .questions import ask
from .reading import Account
from .status import key
from .vocabulary import FAILED, FOUND_FAILED

_RUNNING_TOTAL = says.any_word("acumul* acum cumul* cum accumul*")
_NO_CAUSE = {"", "-", "—", "none", "ninguno", "ninguna", "na", "n a", "no aplica"}
_MOST_CAUSES = 50


def question_unmarked_survivors(account: Account) -> None:
    """Before every row counts as a failure: a missing cause, or a code, may be what marks a survivor."""
    for column in account.free():
        if not (says.CAUSE(column.name) or says.KIND(column.name) or column.name == "c"):
            continue
        shown = {key(cell): text(cell) for cell in column.distinct[1][: _MOST_CAUSES + 1]}
        causes = [cell for word, cell in shown.items() if word not in _NO_CAUSE]
        if (
            causes
            and len(causes) < len(shown)
            and (says.CAUSE(column.name) or says.meaning(column.name) == FAILED)
        ):
            odd = column.each(lambda cell: key(cell) in _NO_CAUSE)
            ways = {"rows with no cause are survivors": causes} if len(shown) <= _MOST_CAUSES else {}
        elif 1 < len(shown) <= 3 and all((f := figure(cell)) and abs(f.point) < 3 for cell in causes):
            odd = np.full(len(column.rows), True)
            ways = {f"a failure is {quote(cell)}": [cell] for cell in causes}
        else:
            continue
        name = account.table.handle(column)
        raise ask(
            f"{column.place(np.argmax(odd))}, which may mark a unit that did not fail.",
            {way: {"status": name, "failed": cells} for way, cells in ways.items()}
            | {"every row is a failure": {"status": False}},
        )


def settle_running_total(
    account: Account, ages: Ages, cumulative: bool | None, successive: bool | None
) -> None:
    """A meter read at each of one item's failures gives lives only as the gaps between its readings."""
    exact = ages.layout == "time" and ages.low is ages.high and not (ages.kinds == FOUND_FAILED).any()
    if cumulative is None and exact and successive is not False:
        steps, name = np.diff(ages.low), ages.column.name
        if not (says.METER(name) or _RUNNING_TOTAL(name)):
            return
        steady = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
        if successive or (steady and (count_items(account) or 1) == 1):
            raise ask(
                f"The {ages.column} may be one item's running total, and not a life in each row.",
                {"a running total": {"cumulative": True}, "each is a whole life": {"cumulative": False}},
            )
    if not cumulative:
        return
    if not exact or successive is False:
        raise InputError(
            "cumulative=True needs one item's exact readings in one column, but "
            f"{'these are dates, intervals or two columns' if not exact else 'successive is False'}. "
            "Leave it out."
        )
    readings, order = ages.low, np.argsort(ages.low, kind="stable")
    gaps = np.empty(len(order))
    gaps[order] = np.diff(readings[order], prepend=0.0)
    ages.low = ages.high = gaps
    ages.layout, ages.periods = "running total", (readings - gaps, readings)
    account.notes.append(
        f"The lives are the gaps between readings. The first, in row {ages.column.rows[order[0]]}, "
        "counts from 0: if the item was fitted at a later reading, subtract that from them all."
    )
