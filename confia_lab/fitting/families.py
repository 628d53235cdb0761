"""The laws that can be fitted, each seen as a location and a spread.

On the right axis (age for the normal law, its logarithm for the others) a change of location slides
a law along without changing its form. That view lets one search, and one kind of interval, serve all.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import quote
from ..errors import InputError
from ..life.base import Life
from ..life.gamma import Gamma
from ..life.laws import Exponential, Lognormal, Normal, Weibull


@dataclass(frozen=True)
class Family:
    law: type[Life]
    location_name: str
    spread_name: str | None
    build: Callable[[float, float], Any]  # the life with a given location and spread
    place: Callable[[Any], tuple[float, float]]  # the location and spread of a life
    logarithmic: bool = True

    @property
    def name(self) -> str:
        return self.law.__name__

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.law._parameter_checks)

    def axis(self, t: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(t) if self.logarithmic else t

    def age(self, x: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(x) if self.logarithmic else x


FAMILIES = {
    family.law: family
    for family in (
        Family(
            Exponential,
            "rate",
            None,
            lambda location, spread: Exponential(rate=math.exp(-location)),
            lambda life: (-math.log(life.rate), 1.0),
        ),
        Family(
            Weibull,
            "scale",
            "shape",
            lambda location, spread: Weibull(shape=1 / spread, scale=math.exp(location)),
            lambda life: (math.log(life.scale), 1 / life.shape),
        ),
        Family(
            Normal,
            "mu",
            "sigma",
            lambda location, spread: Normal(mu=location, sigma=spread),
            lambda life: (life.mu, life.sigma),
            logarithmic=False,
        ),
        Family(
            Lognormal,
            "mu",
            "sigma",
            lambda location, spread: Lognormal(mu=location, sigma=spread),
            lambda life: (life.mu, life.sigma),
        ),
        Family(
            Gamma,
            "scale",
            "shape",
            lambda location, spread: Gamma(shape=spread**-2, scale=math.exp(location) * spread**2),
            lambda life: (math.log(life.shape) + math.log(life.scale), life.shape**-0.5),
        ),
    )
}


def family_of(law: Any) -> Family:
    """The family of a law's class, or a refusal that names the law."""
    if isinstance(law, type) and law in FAMILIES:
        return FAMILIES[law]
    if type(law) in FAMILIES:
        raise InputError(f"{law!r} already has its parameters. Give the law alone: cl.{type(law).__name__}.")
    known = ", ".join(f"cl.{family.name}" for family in FAMILIES.values())
    raise InputError(f"There is no fit for {quote(law)}. The law comes first, and is one of {known}.")
