"""Interference against the `reliability` package. Run it with the peers' Python."""

import math
import sys

from reliability.Distributions import Lognormal_Distribution, Weibull_Distribution
from reliability.Other_functions import stress_strength
from timing import race, verdict

import confia_lab as cl


def ours() -> float:
    stress, strength = cl.Lognormal(mu=5.5, sigma=0.15), cl.Weibull(shape=12, scale=500)
    return cl.interference(stress=stress, strength=strength).risk


def main() -> bool:
    stress, strength = Lognormal_Distribution(mu=5.5, sigma=0.15), Weibull_Distribution(alpha=500, beta=12)

    def theirs() -> float:
        return stress_strength(stress, strength, show_plot=False, print_results=False)

    agree = math.isclose(ours(), theirs(), rel_tol=1e-5)
    print(f"Risk {ours():.9g}, and by reliability {theirs():.9g}: {verdict(agree)}")
    return (
        race("A lognormal stress on a Weibull strength", ours, {"reliability": theirs}, target=20) and agree
    )


if __name__ == "__main__":
    sys.exit(not main())
