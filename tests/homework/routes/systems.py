"""Second routes: every state or design is listed, and chains are solved as matrices."""

from itertools import product
from math import log, prod

import numpy as np
from scipy import linalg, stats


def _chance(works, *chances):
    return sum(
        prod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
        for state in product([0, 1], repeat=len(chances))
        if works(*state)
    )


def _generator(rates):
    matrix = np.zeros((size := 1 + max(map(max, rates)), size))
    for pair, rate in rates.items():
        matrix[pair] = rate
    return matrix - np.diag(matrix.sum(axis=1))


def _queue(units, crews, rate, days):
    """The long-run probability of each number of units down."""
    rates = {(n, n + 1): (units - n) * rate for n in range(units)}
    rates |= {(n, n - 1): min(n, crews) * 365 / days for n in range(1, units + 1)}
    vector = linalg.null_space(_generator(rates).T)[:, 0]
    return vector / vector.sum()


def two_diagrams(intake, pump, sieve):
    def supply(pumps, filters):
        parts = [intake] + [pump] * 3 + [sieve] * 2
        return _chance(lambda *up: up[0] and sum(up[1:4]) >= pumps and sum(up[4:]) >= filters, *parts)

    two_pumps = _chance(lambda *up: sum(up) >= 2, pump, pump, pump)
    return {"two_pumps": two_pumps, "full": supply(2, 2), "emergency": supply(1, 1)}


def bridge(**links):
    def contact(*up):
        reached = {0}
        for _ in range(3):
            for works, ends in zip(up, [{0, 1}, {0, 2}, {1, 3}, {2, 3}, {1, 2}], strict=True):
                if works and ends & reached:
                    reached |= ends
        return 3 in reached

    def reliability(**changes):
        return _chance(contact, *map((links | changes).get, "abcde"))

    upgrade = max(links, key=lambda name: reliability(**{name: links[name] + 0.05}))
    return {"without_e": reliability(e=0), "reliability": reliability(), "upgrade": upgrade.upper()}


def standby(days, life, switch):
    chains = {
        "hot": _generator({(0, 1): 2 / life, (1, 2): 1 / life}),
        "cold": _generator({(0, 1): switch / life, (0, 2): (1 - switch) / life, (1, 2): 1 / life}),
    }
    chances = {name: 1 - linalg.expm(chain * days)[0, 2] for name, chain in chains.items()}
    cold_mean = -np.linalg.inv(chains["cold"][:2, :2])[0].sum()
    return {**chances, "cold_mean": cold_mean, "design": max(chances, key=chances.get)}


def common_cause(generator, beta, turbine):
    def blackout(units):  # the state is the number running, and the blackout is the unit of time
        rate = -log(generator)
        rates = {(n, 0): beta * rate for n in range(2, units + 1)} | {(1, 0): rate}
        rates |= {(n, n - 1): n * (1 - beta) * rate for n in range(2, units + 1)}
        return linalg.expm(_generator(rates))[units, 0]

    mixed = _chance(lambda *up: not any(up), 1 - blackout(2), turbine)
    return {
        "two": blackout(2),
        "three": blackout(3),
        "addition": "turbine" if mixed < blackout(3) else "generator",
    }


def budget(budget, sensor, sensor_price, logger, logger_price, battery, battery_price):
    designs = np.indices((40, 10, 20)).reshape(3, -1).T
    designs = designs[designs @ [sensor_price, logger_price, battery_price] <= budget]
    chances = (1 - (1 - np.array([sensor, logger, battery])) ** designs).prod(axis=1)
    parts = [sensor, logger, battery] * 2
    doubled = _chance(lambda *up: all(up[i] or up[i + 3] for i in range(3)), *parts)
    return {"doubled": doubled, "sensors": designs[chances.argmax(), 0], "best": chances.max()}


def short_repairs(cable_rate, cable_days, transformer_rate, transformer_days):
    def exactly(small):
        """Outages and hours a year. The shortcut is the limit as the repairs shrink, scaled back up."""
        cables = _queue(2, 2, cable_rate, cable_days * small)
        transformer = _queue(1, 1, transformer_rate * small, transformer_days * small)
        outages = transformer[0] * (cables[1] * cable_rate + (1 - cables[2]) * transformer_rate * small)
        return outages / small, 8760 * (cables[2] * transformer[0] + transformer[1]) / small**2

    (rate, approximate), (_, exact) = exactly(2e-4), exactly(1)
    shortcut = "too rough" if abs(approximate - exact) > exact / 10 else "good enough"
    return {"rate": rate, "approximate": approximate, "exact": exact, "shortcut": shortcut}


def bad_year(rate, shape, scale, limit):
    """The hours of repair in a stretch of service, as a compound Poisson law, by Fourier's transform."""
    step = limit / 200.5
    cells = np.diff(stats.gamma.cdf(step * (np.arange(8193) - 0.5), shape, scale=scale))
    totals = np.fft.irfft(np.exp(rate * (8760 - limit) / 8760 * (np.fft.rfft(cells) - 1)))
    days = stats.gamma.mean(shape, scale=scale) / 24
    return {
        "mean": 8760 * _queue(1, 1, rate, days)[1],
        "clean": stats.poisson.pmf(0, rate),
        "penalty": totals[201:].sum(),
    }


def crews(rate, days, loss, crew_price, pump_price):
    today = _queue(2, 1, rate, days)
    totals = {
        "nothing": 8760 * loss * today[-1],
        "crew": 8760 * loss * _queue(2, 2, rate, days)[-1] + crew_price,
        "pump": 8760 * loss * _queue(3, 1, rate, days)[-1] + pump_price,
    }
    return {
        "today": 8760 * today[-1],
        "floods": today[1] * rate,
        "measure": min(totals, key=totals.get),
        "total": min(totals.values()),
    }
