"""Second routes: the interference integral on a grid, roots in place of formulas, and states listed."""

import itertools
from statistics import NormalDist

import numpy as np
from scipy import integrate, optimize, special, stats

Z = np.linspace(-10, 10, 2001)
WEIGHTS = np.exp(-(Z**2) / 2) / np.exp(-(Z**2) / 2).sum()


def _normal_risk(stress, stress_spread, strength, strength_spread):
    """The chance of a weaker part, averaged over the stresses."""
    return WEIGHTS @ special.erfc((strength - stress - stress_spread * Z) / strength_spread / 2**0.5) / 2


def dyke(mean, spread, height, years):
    river = NormalDist(mean, spread)
    return {
        "factor": height / (WEIGHTS @ (mean + spread * Z)),
        "risk": integrate.quad(river.pdf, height, 20)[0],
        "needed": optimize.brentq(lambda top: years * (1 - river.cdf(top)) - 1, mean, 20),
    }


def sling(load, load_spread, strength, strength_spread, target):
    def index(spread):
        return -NormalDist().inv_cdf(_normal_risk(load, load_spread, strength, spread))

    return {
        "index": index(strength_spread),
        "risk": _normal_risk(load, load_spread, strength, strength_spread),
        "spread": optimize.brentq(lambda spread: index(spread) - target, 1, strength_spread),
    }


def insulator(surge, surge_sigma, withstand, withstand_sigma, surges):
    def risk(median):
        return WEIGHTS @ stats.lognorm.cdf(surge * np.exp(surge_sigma * Z), withstand_sigma, scale=median)

    median = optimize.brentq(lambda median: np.log(surges * risk(median)), withstand, 2000, xtol=0.01)
    return {"risk": risk(withstand), "median": median}


def simulation(pairs, failed, mean, spread):
    outcomes = np.arange(pairs) < failed
    fitted = integrate.quad(NormalDist(mean, spread).pdf, -10 * spread, 0)[0]
    chance = stats.binom.cdf(failed, pairs, fitted)  # the draws are clear enough for an exact test to agree
    tail = ["too gloomy", "consistent", "too hopeful"][np.digitize(chance, [0.00135, 0.99865])]
    return {"fitted": fitted, "error": outcomes.std() / pairs**0.5 / outcomes.mean(), "tail": tail}


def many_loads(shape, strength, load, lifts, proof):
    def risk(count, least):
        """Over the largest load, where the solution integrates over the strength."""
        x = np.linspace(least, 2 * load, 4001)
        largest = count * stats.weibull_min.cdf(x, shape, scale=load) ** (count - 1)
        largest *= stats.weibull_min.pdf(x, shape, scale=load)
        stronger = stats.weibull_min.sf(x, shape, scale=strength)
        return np.trapezoid(largest * (1 - stronger / stronger[0]), x)

    return {"first": risk(1, 0), "in_service": risk(lifts, 0), "proved": risk(1, proof)}


def mine(small, small_out, large, large_out, day, hours, night):
    demands = np.array([day] * hours + [night] * (24 - hours))
    short, unserved = np.zeros(24), np.zeros(24)
    units = [[(0, out), (size, 1 - out)] for size, out in [(small, small_out)] * 2 + [(large, large_out)]]
    for state in itertools.product(*units):
        sizes, chances = np.transpose(state)
        short += chances.prod() * (demands > sizes.sum())
        unserved += chances.prod() * (demands - sizes.sum()).clip(0)
    return {"lolp": short[0], "lole": 8760 * short.mean(), "energy": 8760 * unserved.mean()}


def anchors(pull, pull_spread, loss, **offers):
    risks, totals = {}, {}
    for name in ("cast", "forged"):
        mean, price = offers[f"{name}_mean"], offers[f"{name}_price"]
        risks[f"{name}_risk"] = risk = _normal_risk(
            pull, pull_spread, mean, mean * offers[f"{name}_percent"] / 100
        )
        totals[risk * (price + loss) + (1 - risk) * price] = name
    return risks | {"anchor": totals[min(totals)], "total": min(totals)}
