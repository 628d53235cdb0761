"""Second routes: likelihoods maximised numerically, Poisson terms added up, and generators exponentiated."""

import math
import warnings
from itertools import count

import numpy as np
from scipy import integrate, linalg, optimize, stats


def _generator(rates):
    matrix = np.zeros((size := 1 + max(map(max, rates)), size))
    for pair, rate in rates.items():
        matrix[pair] = rate
    return matrix - np.diag(matrix.sum(axis=1))


def _long_run(rates):
    vector = linalg.null_space(_generator(rates).T)[:, 0]
    return vector / vector.sum()


def _at_most(n, mean):
    return sum(mean**k / math.factorial(k) for k in range(n + 1)) * math.exp(-mean)


def outage_log(cranes, years, failures, repair_hours, services, service_hours):
    hours_up = cranes * years * 8760 - repair_hours - service_hours
    rates = {
        (0, 1): failures / hours_up,
        (0, 2): services / hours_up,
        (1, 0): failures / repair_hours,
        (2, 0): services / service_hours,
    }
    return {"rate": 8760 * rates[0, 1], "mttr": 1 / rates[1, 0], "availability": _long_run(rates)[0]}


def few_failures(claim, units, years, failures):
    return {
        "upper": optimize.brentq(lambda rate: _at_most(failures, rate * units * years) - 0.05, 0, 0.1),
        "shown": "yes" if _at_most(failures, units * years / claim) < 0.05 else "no",
        "needed": optimize.brentq(lambda exposure: _at_most(0, exposure / claim) - 0.05, 1, 5000),
    }


def trend(end, days, ahead):
    even, n = stats.uniform(0, end), len(days)
    laplace = (days - even.mean()).sum() / math.sqrt(n * even.var())
    chance = stats.norm.cdf(laplace)
    verdict = "improving" if chance < 0.025 else "worsening" if chance > 0.975 else "no trend"

    def intensity(share, level, power):
        return np.exp(level) * share**power

    def misfit(p):
        return integrate.quad(intensity, 0, 1, args=tuple(p))[0] - np.log(intensity(days / end, *p)).sum()

    powers = (0, 0) if verdict == "no trend" else (-0.9, 10)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # older scipy says that it clips
        best = optimize.minimize(misfit, [2, 0], bounds=[(0, 6), powers], method="SLSQP", tol=1e-12).x
    expected = integrate.quad(intensity, 1, 1 + ahead / end, args=tuple(best))[0]
    return {"laplace": laplace, "trend": verdict, "expected": expected}


def spares(engines, age, scale, shape, percent):
    demand = engines * integrate.quad(lambda t: shape / scale * (t / scale) ** (shape - 1), age, age + 1)[0]
    stock = next(s for s in count() if _at_most(s, demand) >= 1 - percent / 100)
    return {"demand": demand, "stock": stock, "risk": 1 - _at_most(stock, demand)}


def two_states(record, failures, down, hours):
    def likeliest(time):
        return optimize.minimize_scalar(lambda x: np.exp(x) * time - failures * x, bracket=(-8, -2)).x

    rates = {(0, 1): np.exp(likeliest(record - down)), (1, 0): np.exp(likeliest(down))}
    from_up, from_down = linalg.expm(_generator(rates) * hours)[:, 0]
    return {"failure_rate": rates[0, 1], "from_up": from_up, "from_down": from_down}


def three_states(leak, trip, seal, burst, repair):
    rates = {(0, 1): leak, (0, 2): trip, (1, 0): seal, (1, 2): burst, (2, 0): repair}
    run = -np.linalg.inv(_generator(rates)[:2, :2])[0].sum()
    return {"out": _long_run(rates)[2], "outages": 1 / (run + 1 / repair), "run": 365 * run}


def race(shape, liner, shaft, short, long):
    t = np.linspace(0, 500, 2001)
    wears, breaks = stats.weibull_min(shape, scale=liner), stats.weibull_min(shape, scale=shaft)
    stay, worn, cracks = integrate.simpson(
        [wears.sf(t) * breaks.sf(t), wears.pdf(t) * breaks.sf(t), wears.sf(t) * breaks.pdf(t)], x=t
    )
    rates = {(0, 1): worn / stay, (0, 2): cracks / stay, (1, 0): 1 / short, (2, 0): 1 / long}
    return {"stay": stay, "cracks": cracks, "availability": _long_run(rates)[0]}


def gearbox(wear, grace, repair, loss, monitor_price, notice, service, spare_price, swap):
    daily = {(0, 1): wear / 365, (1, 2): 1 / grace, (2, 0): 1 / repair}
    watched = _long_run(daily | {(1, 3): 1 / notice, (3, 0): 1 / service})
    totals = {
        "nothing": 365 * loss * _long_run(daily)[2],
        "monitor": 365 * loss * watched[2:].sum() + monitor_price,
        "spare": 365 * loss * _long_run(daily | {(2, 0): 1 / swap})[2] + spare_price,
    }
    return {
        "today": totals["nothing"],
        "breakages": 365 * watched[2] / repair,
        "measure": min(totals, key=totals.get),
        "total": min(totals.values()),
    }
