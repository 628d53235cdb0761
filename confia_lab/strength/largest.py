"""The largest of several loads."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..life.base import Life

_FAR = 100.0  # beyond this cumulative hazard, 1 - Fⁿ is n R to all its digits


def _log_complement(total: Array) -> Array:
    """ln(1 - exp(-total)), with its digits at both ends."""
    return np.where(total < 0.7, np.log(-np.expm1(-total)), np.log1p(-np.exp(-total)))


@dataclass(frozen=True, repr=False)
class Largest(Life):
    """The largest of ``count`` independent draws from a law, which has the distribution function Fⁿ."""

    law: Life
    count: int

    @property
    def _support(self) -> tuple[float, float]:
        return self.law._support

    def _breaks(self) -> Array:
        return self.law._breaks()

    def _log_unreliability(self, t: Array) -> Array:
        return self.count * _log_complement(self.law._cumulative_hazard_anywhere(t))

    def _cumulative_hazard(self, t: Array) -> Array:
        single = self.law._cumulative_hazard_anywhere(t)
        near = -_log_complement(-self.count * _log_complement(single))
        return np.where(single > _FAR, single - math.log(self.count), near)

    def _hazard(self, t: Array) -> Array:
        single = self.law._cumulative_hazard_anywhere(t)
        ratio = self.count * np.exp(
            (self.count - 1) * _log_complement(single) - single + self._cumulative_hazard(t)
        )
        return np.where(ratio == 0, 0.0, self.law._hazard_anywhere(t) * np.where(single > _FAR, 1.0, ratio))

    def _age_at(self, cumulative_hazard: Array) -> Array:
        near = -_log_complement(-_log_complement(cumulative_hazard) / self.count)
        far = cumulative_hazard + math.log(self.count)
        return self.law._age_at(np.where(cumulative_hazard > _FAR, far, near))

    def __repr__(self) -> str:
        return f"the largest of {self.count} draws from {self.law!r}"
