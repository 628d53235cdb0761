"""Observed lives, complete or censored."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, quote
from ..errors import InputError
from ..tables import Table, Tabular, digits, with_unit


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LifeData(Tabular):
    """The lives of a sample of units, each known exactly or censored (*datos censurados*).

    - ``failures``: ages at which units failed.
    - ``right``: ages at which units were last seen working (survivors).
    - ``left``: ages at which units were found to have failed already.
    - ``intervals``: pairs (last seen working, found failed).

    ``unit`` labels tables and plots. ``name`` and ``credit`` say what the data are and whose.

    >>> cl.LifeData(failures=[100, 200], right=[450], intervals=[(100, 200)], unit="hours")
    Life data: 4 units
      observation                 units  ages (hours)
      failures                    2      100, 200
      survivors (right-censored)  1      450
      interval-censored           1      (100, 200)
    """

    failures: Array
    right: Array
    left: Array
    intervals: Array
    unit: str
    name: str
    credit: str

    def __init__(
        self,
        failures: ArrayLike = (),
        *,
        right: ArrayLike = (),
        left: ArrayLike = (),
        intervals: ArrayLike = (),
        unit: str = "",
        name: str = "",
        credit: str = "",
    ) -> None:
        self._hold(
            _column("failures", failures), _column("right", right), _column("left", left), _pairs(intervals)
        )
        vars(self).update(unit=str(unit), name=str(name), credit=str(credit))
        if not len(self):
            raise InputError(
                "The data are empty. Give at least one time, as in LifeData(failures=[100, 200])."
            )
        if (self.left == 0).any():
            raise InputError(
                "left holds 0, but no unit fails before age 0. Give the age when it was found failed."
            )

    def _hold(self, failures: Array, right: Array, left: Array, intervals: Array) -> None:
        for array in (failures, right, left, intervals):
            array.flags.writeable = False
        vars(self).update(failures=failures, right=right, left=left, intervals=intervals)

    @classmethod
    def _simulated(cls, failures: Array, right: Array) -> "LifeData":
        """Unchecked data, for a simulated normal life may be negative."""
        data = cls.__new__(cls)
        data._hold(failures, right, np.empty(0), np.empty((0, 2)))
        vars(data).update(unit="", name="", credit="")
        return data

    def __len__(self) -> int:
        return len(self.failures) + len(self.right) + len(self.left) + len(self.intervals)

    def _table(self) -> Table:
        def listed(ages: Array) -> str:
            shown = [
                digits(a, 6) if a.ndim == 0 else f"({digits(a[0], 6)}, {digits(a[1], 6)})" for a in ages[:20]
            ]
            return ", ".join(shown) + (", ..." if len(ages) > 20 else "")

        kinds = {
            "failures": self.failures,
            "survivors (right-censored)": self.right,
            "left-censored": self.left,
            "interval-censored": self.intervals,
        }
        return Table(
            f"{self.name or 'Life data'}: {len(self)} unit{'s' * (len(self) != 1)}",
            [(kind, len(ages), listed(ages)) for kind, ages in kinds.items() if len(ages)],
            header=("observation", "units", with_unit("ages", self.unit)),
            notes=[f"Source: {self.credit}"] if self.credit else [],
        )


def as_life_data(data: Any) -> LifeData:
    """Take a plain list of times as failures."""
    return data if isinstance(data, LifeData) else LifeData(data)


def require_exact_ages(data: LifeData, purpose: str) -> None:
    """Refuse left- and interval-censored units, which have no place in the order of failures."""
    if vague := len(data.left) + len(data.intervals):
        raise InputError(
            f"{purpose} needs the age of every failure, but {vague} of the units are left- or "
            "interval-censored. Maximum likelihood takes them: use cl.fit(law, data) or cl.compare(data)."
        )


def _column(name: str, values: ArrayLike) -> Array:
    ages = checks.times(name, values)
    if ages.ndim > 2 or (ages.ndim == 2 and ages.shape[1] > 1):
        raise InputError(
            f"{name} must be one list of times, but it is a table of shape {ages.shape}. "
            "Pick the column of times; pairs of times go in intervals=."
        )
    return ages.flatten()


def _pairs(values: ArrayLike) -> Array:
    pairs = checks.numbers("intervals", values)
    if not pairs.size:
        return np.empty((0, 2))
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(
            f"intervals is {quote(values)}. Give a list of pairs, as in [(100, 200), (200, 300)]."
        )
    start, end = pairs.T
    for wrong, remedy in (
        (start > end, "is reversed. Put the age last seen working first."),
        (end == np.inf, "has no end. List its start under right=, as a survivor."),
        (start == end, "has no width. List that age under failures=."),
    ):
        if wrong.any():
            raise InputError(f"The interval ({quote(start[wrong][0])}, {quote(end[wrong][0])}) {remedy}")
    return checks.times("intervals", pairs).copy()
