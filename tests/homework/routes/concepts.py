"""Second routes: units counted one by one, integrals taken numerically, and chains solved by algebra."""

import numpy as np
from scipy import integrate, optimize, stats


def _ages(units, failures):
    """The period in which each unit fails."""
    return np.repeat(np.arange(1, len(failures) + 2), [*failures, units - failures.sum()])


def _up_and_down(mttf, mttr):
    return np.linalg.solve([[1 / mttf, -1 / mttr], [1, 1]], [0, 1])


def life_table(units, failures):
    ages = _ages(units, failures)
    return {"reliability": np.mean(ages > 3), "hazard": np.mean(ages[ages >= 4] == 4)}


def availability(mttf, mttr, loss):
    up, down = _up_and_down(mttf, mttr)
    return {"availability": up, "stops": 8760 * up / mttf, "risk": 8760 * down * loss}


def from_hazard(a, b, age):
    survivors = integrate.solve_ivp(
        lambda t, r: -(a + b * t) * r, (0, 20), [1], dense_output=True, rtol=1e-9, atol=1e-12
    ).sol
    return {
        "reliability": survivors(age)[0],
        "density": (survivors(age - 0.001) - survivors(age + 0.001))[0] / 0.002,
        "median": optimize.brentq(lambda t: survivors(t)[0] - 0.5, 0, 20),
    }


def street_lamps(limit, lamps, contract, early):
    lives = limit * np.sqrt((np.arange(20_000) + 0.5) / 20_000)
    return {
        "mean": lives.mean(),
        "service": np.minimum(lives, contract).mean(),
        "all_lit": stats.beta(1, lamps).sf(stats.powerlaw(2, scale=limit).cdf(early)),
    }


def bathtub(units, failures):
    ages = _ages(units, failures)
    first, last = np.mean(ages == 1), np.mean(ages[ages >= 4] == 4)
    phase = ["early failures", "useful life", "wear-out"][np.digitize(last / first, [0.9, 1.1])]
    return {"first": first, "last": last, "phase": phase}


def two_duties(mttf_a, mttr_a, mttf_b, mttr_b, voyage):
    chances = stats.poisson.pmf(0, [voyage / mttf_a, voyage / mttf_b])
    out = 8760 * np.array([_up_and_down(mttf_a, mttr_a)[1], _up_and_down(mttf_b, mttr_b)[1]])
    return {
        "ship": "AB"[chances.argmax()],
        "voyage_chance": chances.max(),
        "village": "AB"[out.argmin()],
        "hours_out": out.min(),
    }


def worth_buying(per_outage, per_hour, **table):
    counts, totals = np.arange(60), {}
    for row, supply in enumerate(["single", "double", "backed"], 1):
        bills = table[f"rent_{row}"] + counts * per_outage + counts * table[f"hours_{row}"] * per_hour
        totals[supply] = bills @ stats.poisson.pmf(counts, table[f"rate_{row}"])
    supply = min(totals, key=totals.get)
    return {"risk": totals["single"] - table["rent_1"], "supply": supply, "total": totals[supply]}
