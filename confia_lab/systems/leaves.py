"""What a component and a basic event share: a name, and the chance of having failed."""

import warnings
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import checks
from ..checks import Array, quote
from ..errors import InputError, ModelWarning
from ..life.adapters import as_life
from ..life.base import Life
from ..life.laws import Exponential
from ..tables import digits
from .structure import Structure


def checked_name(name: Any, noun: str) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'The name of this {noun} is {quote(name)}. Give a text, such as "pump A".')
    return str(name)


class Leaf(Structure):
    """A name with one of: a probability, a life, or ``failure_rate`` and ``repair_time`` in one unit of time.

    A failure rate alone is an exponential life. A repairable leaf starts sound at t = 0.
    """

    name: str
    life: Life | None
    failure_rate: float | None
    repair_time: float | None
    group: frozenset[str] = frozenset()  # the names of a group of mutually exclusive events
    _fixed: tuple[float, float] | None  # the probabilities of failed and of sound, each with its digits

    def __init__(
        self,
        name: str,
        value: Any = None,
        *,
        failure_rate: float | None = None,
        repair_time: float | None = None,
    ) -> None:
        Structure.__init__(self, None, name=checked_name(name, self._noun))
        whose, life, fixed = f"of {quote(name)}", None, None
        if (value is None) == (failure_rate is None) or (value is not None and repair_time is not None):
            raise InputError(
                f"The {self._noun} {quote(name)} needs exactly one of: a probability, a life, "
                "or failure_rate= (with repair_time= if it is repaired). Give one of them."
            )
        if failure_rate is not None and repair_time is not None:
            failure_rate = checks.non_negative(f"The failure_rate {whose}", failure_rate)
            repair_time = checks.positive(f"The repair_time {whose}", repair_time)
            if failure_rate * repair_time > 1:
                warnings.warn(
                    f"{quote(name)} is down most of the time: failure_rate × repair_time is "
                    f"{failure_rate * repair_time:.4g}. Check that both use the same unit of time.",
                    ModelWarning,
                    stacklevel=2,
                )
        elif failure_rate is not None:
            failure_rate = checks.positive(f"The failure_rate {whose}", failure_rate)
            life = Exponential(rate=failure_rate)
        elif checks.is_number(value) or isinstance(value, str | bool | list | tuple | np.ndarray):
            p = checks.probability(f"The probability {whose}", value)
            fixed = (p, 1 - p) if self._true_is_failure else (1 - p, p)
        else:
            life = as_life(value)
        vars(self).update(life=life, failure_rate=failure_rate, repair_time=repair_time, _fixed=fixed)

    @classmethod
    def _like(cls, other: "Leaf", **changes: Any) -> Self:
        """A leaf of this class that fails exactly as another does."""
        leaf = object.__new__(cls)
        Structure.__init__(leaf, None, name=other.name)
        kept = ("life", "failure_rate", "repair_time", "group", "_fixed")
        vars(leaf).update({field: getattr(other, field) for field in kept}, **changes)
        return leaf

    @cached_property
    def _held(self) -> tuple[object, ...]:
        """What must agree wherever the name appears."""
        life = id(self.life) if isinstance(self.life, Structure) else self.life
        return self._fixed, life, self.repair_time and (self.failure_rate, self.repair_time), self.group

    def _describe(self, significant: int = 4) -> str:
        """What the leaf holds, in a few words."""
        if self._fixed:
            rivals = ", ".join(sorted(self.group - {self.name})[:3]) + (
                ", ..." if len(self.group) > 4 else ""
            )
            chance = digits(self._fixed[not self._true_is_failure], significant)
            return f"{chance} (excludes {rivals})" if rivals else chance
        if self.life is not None:
            return repr(self.life)
        return f"failure rate {digits(self.failure_rate, significant)}, repair time {digits(self.repair_time, significant)}"

    def _chances(self, t: Array) -> tuple[Any, Any]:
        """The probabilities of failed and of sound at each time; a fixed pair stays two numbers."""
        if self._fixed:
            return self._fixed
        if self.life is not None:
            minus = -self.life._cumulative_hazard_anywhere(t)
            return -np.expm1(minus), np.exp(minus)
        assert self.failure_rate is not None and self.repair_time is not None
        ratio = self.failure_rate * self.repair_time
        decay = -(self.failure_rate + 1 / self.repair_time) * np.maximum(t, 0)
        return -ratio * np.expm1(decay) / (1 + ratio), (1 + ratio * np.exp(decay)) / (1 + ratio)
