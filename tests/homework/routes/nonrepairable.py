"""Second routes: scipy's own laws and estimators, and searches in place of formulas."""

import itertools

import numpy as np
from scipy import integrate, optimize, stats


def _weibull(failures, survivors=()):
    """The shape, scale and log-likelihood, by a plain search over both parameters."""

    def cost(guess):
        shape, scale = np.exp(guess)
        log_hazards = np.log(shape / scale * (failures / scale) ** (shape - 1))
        return np.sum((np.append(failures, survivors) / scale) ** shape) - log_hazards.sum()

    best = optimize.minimize(cost, [0, np.log(failures.mean())], method="BFGS")
    return *np.exp(best.x), -best.fun


def used_seal(shape, scale, campaign, age):
    law = stats.weibull_min(shape, scale=scale)
    hazard = integrate.fixed_quad(lambda t: law.pdf(t) / law.sf(t), age, age + campaign)[0]
    return {"new": law.sf(campaign), "used": np.exp(-hazard), "b10": law.ppf(0.1)}


def burn_in(percent, weak, sound, burn):
    """The numbers of flawed and sound modules, thinned a day at a time."""
    each_day = stats.poisson.pmf(0, [1 / weak, 1 / (365 * sound)])
    alive = np.cumprod([[percent, 100 - percent], *[each_day] * (burn + 365)], axis=0)
    total = alive.sum(axis=1)
    return {
        "claims": 1 - total[365] / total[0],
        "flawed": alive[burn, 0] / total[burn],
        "claims_after": 1 - total[-1] / total[burn],
    }


def survivors(failures, survivors, age):
    data = stats.CensoredData(failures, right=survivors)
    order = sorted([*failures, *survivors])
    return {
        "rate": optimize.brentq(lambda r: np.sum(1 / r - failures) - survivors.sum(), 1e-6, 1),
        "at_risk": len(order) - order.index(failures[3]),
        "reliability": stats.ecdf(data).sf.evaluate(age),
    }


def paper(lives, chosen):
    positions = (10 * stats.rankdata(lives) - 3) / 74
    line = stats.linregress(np.log(lives), stats.gumbel_l.ppf(positions))
    return {
        "position": positions[list(lives).index(chosen)],
        "shape": line.slope,
        "b10": np.exp((stats.gumbel_l.ppf(0.1) - line.intercept) / line.slope),
    }


def wear(units, failures):
    running = np.full(units - len(failures), failures.max())
    mean = np.mean(np.diff(failures, prepend=0) * (units - np.arange(len(failures))))  # scaled spacings
    shape, _, peak = _weibull(failures, running)
    level = stats.expon.logpdf(failures, scale=mean).sum() + stats.expon.logsf(running, scale=mean).sum()
    shown = stats.chi2.sf(2 * (peak - level), 1) < 0.05
    return {
        "mean": mean,
        "shape": shape,
        "hazard": ["falls", "rises"][int(shape > 1)] if shown else "cannot tell",
    }


def which_law(lives):
    shape, scale, peak = _weibull(lives)
    lognormal = stats.lognorm.fit(lives, floc=0)
    lead = peak - stats.lognorm.logpdf(lives, *lognormal).sum()
    return {
        "weibull_b1": stats.weibull_min.ppf(0.01, shape, scale=scale),
        "lognormal_b1": stats.lognorm.ppf(0.01, *lognormal),
        "law": ["lognormal", "either", "Weibull"][np.digitize(lead, [-1, 1])],
    }


def two_ovens(hot_life, hot, warm_life, warm, use):
    def speed(energy, celsius):
        return np.exp(-energy / (8.617e-5 * (celsius + 273.15)))

    energy = optimize.brentq(lambda e: hot_life * speed(e, hot) / (warm_life * speed(e, warm)) - 1, 0.1, 2)
    life = warm_life * speed(energy, warm) / speed(energy, use)
    return {"energy": energy, "factor": life / hot_life, "median": life / 24 / 365}


def demonstration(confidence, target, mission, price, hourly, missions, shape):
    marginal = mission / stats.weibull_min.isf(target, shape)
    units, costs = {}, {}
    for plan, hours in [("short", mission), ("long", missions * mission)]:
        survives = stats.weibull_min.sf(hours, shape, scale=marginal)
        units[f"{plan}_units"] = n = next(
            n for n in itertools.count(1) if survives**n <= 1 - confidence / 100
        )
        costs[n * price + hours * hourly] = plan
    return units | {"plan": costs[min(costs)], "cost": min(costs)}
