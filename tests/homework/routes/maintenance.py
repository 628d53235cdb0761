"""Second routes: every age on a fine grid is priced by numerical integration, and every order is tried."""

from itertools import permutations

import numpy as np
from scipy import integrate, optimize, signal, stats


def _area(values, t):
    return integrate.cumulative_trapezoid(values, t, initial=0)


def _by_age(t, alive, planned, failure):
    """The cost rate of replacing at each age of a grid that starts at 0."""
    return np.append(np.inf, (planned * alive + failure * (1 - alive))[1:] / _area(alive, t)[1:])


def _least(t, rates):
    """The lowest point of the parabola through the three lowest of a grid."""
    near = slice(rates.argmin() - 1, rates.argmin() + 2)
    a, b, _ = np.polyfit(t[near], rates[near], 2)
    return -b / (2 * a)


def renewal(shape, scale, interval, horizon):
    t = np.arange(0, 25_000, 0.5)
    hazard = shape / scale * (((t + 0.25) % interval) / scale) ** (shape - 1)  # at the middle of each step
    alive = np.exp(-0.5 * (hazard.cumsum() - hazard))
    return {"one": alive[2 * interval], "maintained": alive[2 * horizon], "mean": _area(alive, t)[-1]}


def age(shape, scale, planned, failure, age):
    t = np.arange(5 * scale)
    rates = _by_age(t, stats.weibull_min.sf(t, shape, scale=scale), planned, failure)
    return {"idle": rates[-1], "today": rates[age], "best": _least(t, rates)}


def calendar(shape, scale, interval, planned, patch, fresh):
    t, life = np.linspace(0, interval, 2001), stats.weibull_min(shape, scale=scale)
    patches = _area(life.pdf(t) / life.sf(t), t)[-1]
    renewals, last_burst = life.cdf(interval), np.diff(life.cdf(t - t[1] / 2), append=life.cdf(interval))
    one_life = last_burst.copy()
    for _ in range(8):  # the chance of a second burst in time, of a third, and so on
        renewals += last_burst @ life.cdf(interval - t)
        last_burst = signal.fftconvolve(last_burst, one_life)[: len(t)]
    t = np.arange(1, 3 * scale)
    return {
        "patches": patches,
        "renewals": renewals,
        "course": min((patch * patches, "patch"), (fresh * renewals, "new hose"))[1],
        "best": _least(t, (planned - patch * life.logsf(t)) / t),
    }


def survivors(age, planned, failure, fitted, lives):
    def misfit(logs):
        shape, scale = np.exp(logs)
        densities = shape / lives * (lives / scale) ** shape * np.exp(-((lives / scale) ** shape))
        return (fitted - len(lives)) * (age / scale) ** shape - np.log(densities).sum()

    shape, scale = np.exp(optimize.minimize(misfit, [0, np.log(age)], method="Nelder-Mead", tol=1e-7).x)
    life = stats.weibull_min(shape, scale=scale)
    t = np.linspace(0, 2 * scale, 4001)
    options = {
        "replace by age": _by_age(t, life.sf(t), planned, failure).min(),
        "run to failure": failure / life.mean(),
    }
    return {"shape": shape, "policy": min(options, key=options.get), "cost": min(options.values())}


def ageless_pair(life, planned, failure):
    t = np.arange(15 * life)
    rates = _by_age(t, stats.binom.sf(0, 2, stats.expon.sf(t, scale=life)), planned, failure)
    return {"idle": rates[-1], "yearly": rates[365], "best": _least(t, rates)}


def shared_stop(shape, setup, breakdown, **part):
    t = np.linspace(0, part["chain_scale"], 4001)
    knife, chain = (stats.weibull_min(shape, scale=part[f"{name}_scale"]) for name in ("knife", "chain"))
    knives = _by_age(t, knife.sf(t), setup + part["knife_sound"], breakdown + part["knife_failed"])
    chains = _by_age(t, chain.sf(t), setup + part["chain_sound"], breakdown + part["chain_failed"])
    alive = knife.sf(t) * chain.sf(t)
    bills = (
        alive * (setup + part["knife_sound"] + part["chain_sound"])
        + _area(knife.pdf(t) * chain.sf(t), t) * (breakdown + part["knife_failed"] + part["chain_sound"])
        + _area(chain.pdf(t) * knife.sf(t), t) * (breakdown + part["chain_failed"] + part["knife_sound"])
    )
    costs = {"separate": knives.min() + chains.min(), "joint": (bills[1:] / _area(alive, t)[1:]).min()}
    return {"knife_age": _least(t, knives), **costs, "plan": min(costs, key=costs.get)}


def search(**table):
    faults = {name: table[f"{name}_faults"] for name in ("switch", "sensor", "belt", "motor")}

    def mean_time(order):  # a part is checked whenever the fault is in it or in a later one
        checks = (table[f"{name}_minutes"] * sum(map(faults.get, order[i:])) for i, name in enumerate(order))
        return sum(checks) / sum(faults.values())

    best = min(permutations(faults), key=mean_time)
    habit = sorted(faults, key=faults.get, reverse=True)
    return {"habit": mean_time(habit), "first": best[0], "least": mean_time(best)}


def hidden_failure(life, loss, duration, fee):
    t = np.linspace(0, life, 4001)
    t, dead = t[1:], _area(stats.expon.cdf(t, scale=life), t)[1:]
    off_duty, sampled = (dead + duration) / (t + duration), (fee + loss * dead) / t
    return {
        "bench_interval": _least(t, off_duty),
        "availability": 1 - off_duty.min(),
        "sample_interval": _least(t, sampled),
        "method": "bench" if loss * off_duty.min() < sampled.min() else "sample",
    }
