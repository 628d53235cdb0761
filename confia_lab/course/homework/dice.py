"""The draws behind a student's numbers.

They are a stored format: marks already given depend on them, so no change here may alter a draw. That is
why they rest on SHA-256, whole numbers and correctly rounded decimal arithmetic, and on no library's stream.
"""

import decimal
import hashlib
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Integral
from typing import TypeVar

from ... import checks
from ...errors import InputError

Item = TypeVar("Item")

_ARITHMETIC = decimal.Context(
    prec=20, rounding=decimal.ROUND_HALF_EVEN, Emin=-999, Emax=999, traps=[decimal.InvalidOperation]
)
_GRAIN = 10**12


def plain_id(student: object) -> str:
    """An id without what a student types by accident: capitals, spaces and invisible characters.

    >>> plain_id(" Ana  PÉREZ "), plain_id(2024007)
    ('anapérez', '2024007')
    """
    if isinstance(student, bool) or not isinstance(student, str | Integral):
        raise InputError(f'The student id is {checks.quote(student)}. Give it in quotes, such as "a0123".')
    text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", str(student)).casefold())
    return "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")


def digest(*words: str) -> bytes:
    """A hash of some words. Each carries its length, so that no two lists of words run together."""
    parts = [word.encode("utf-8", "surrogatepass") for word in words]
    return hashlib.sha256(b"".join(b"%d:%b" % (len(part), part) for part in parts)).digest()


class Unsuitable(Exception):
    """A draw broke a condition of its problem, which then draws again."""


class Dice:
    """A stream of draws that depends on its words alone.

    >>> dice = Dice("any", "words")
    >>> 2 <= dice.number(2, 3, 0.1) <= 3, dice.pick(["a", "b"]) in "ab"
    (True, True)
    """

    def __init__(self, *words: str) -> None:
        self._key, self._count = digest(*words), 0

    def _below(self, limit: int) -> int:
        self._count += 1
        block = hashlib.sha256(self._key + self._count.to_bytes(8, "big")).digest()
        return int.from_bytes(block, "big") % limit  # with 256 bits, no bias can be seen

    def _uniform(self) -> Decimal:
        return (self._below(_GRAIN) + Decimal("0.5")) / _GRAIN

    def number(self, low: float, high: float, step: float = 1) -> float:
        """One of low, low + step, ... up to high, all equally likely. Whole arguments give an int."""
        with decimal.localcontext(_ARITHMETIC):
            start, width = _exact(checks.number("low", low)), _exact(checks.positive("step", step))
            if (span := _exact(checks.number("high", high)) - start) < 0:
                raise InputError(f"low is {low} and high is {high}. Give the smaller one first.")
            return _plain(start + width * self._below(int(span // width) + 1))

    def pick(self, options: Iterable[Item]) -> Item:
        """One of the options, all equally likely."""
        return self.shuffled(options)[0]

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        """The items in a random order."""
        if isinstance(items, set | frozenset) or not (left := list(items)):
            raise InputError(f"Cannot draw from {checks.quote(items)}. Give a list that is not empty.")
        return [left.pop(self._below(len(left))) for _ in range(len(left))]

    def weibull(self, *, shape: float, scale: float, size: int, step: float = 1) -> list[float]:
        """Weibull lives, rounded up to whole steps. Shape 1 gives exponential ones."""
        power, size_of = _exact(checks.positive("shape", shape)), _exact(checks.positive("scale", scale))
        return self._sample(lambda: size_of * ((-self._uniform().ln()).ln() / power).exp(), size, step)

    def lognormal(self, *, median: float, sigma: float, size: int, step: float = 1) -> list[float]:
        """Lognormal lives, rounded up to whole steps."""
        middle, spread = _exact(checks.positive("median", median)), _exact(checks.positive("sigma", sigma))
        return self._sample(lambda: middle * (spread * self._standard_normal()).exp(), size, step)

    def normal(self, *, mu: float, sigma: float, size: int, step: float = 1) -> list[float]:
        """Normal values, rounded up to whole steps."""
        middle, spread = _exact(checks.number("mu", mu)), _exact(checks.positive("sigma", sigma))
        return self._sample(lambda: middle + spread * self._standard_normal(), size, step)

    def require(self, condition: object) -> None:
        """Start the problem's draw again unless the condition holds."""
        if not condition:
            raise Unsuitable

    def _standard_normal(self) -> Decimal:  # Marsaglia's polar method, which needs no sine
        while True:
            x, y = 2 * self._uniform() - 1, 2 * self._uniform() - 1
            if (square := x * x + y * y) < 1:
                return x * (-2 * square.ln() / square).sqrt()

    def _sample(self, one: Callable[[], Decimal], size: int, step: float) -> list[float]:
        width, size = _exact(checks.positive("step", step)), checks.count("size", size, least=1, most=10_000)
        with decimal.localcontext(_ARITHMETIC):
            return [_plain(width * (one() / width).to_integral(decimal.ROUND_CEILING)) for _ in range(size)]


def _exact(value: float) -> Decimal:
    return Decimal(f"{value:.12g}")


def _plain(value: Decimal) -> float:
    return int(value) if value == value.to_integral() else float(value)
