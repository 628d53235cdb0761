"""Second routes: every state of the basic events is listed, and judged by the words of the statement."""

from itertools import product
from math import prod

import numpy as np
from scipy import linalg


def _mean(function, *chances):
    """The mean of a function of independent events; for a true-or-false function, its probability."""
    return sum(
        function(*state) * prod(p if occurs else 1 - p for p, occurs in zip(chances, state, strict=True))
        for state in product([False, True], repeat=len(chances))
    )


def gates(detector, grid, generator, damper):
    def extracts(a, b, c, no_grid, no_generator, stuck):
        return [a, b, c].count(False) >= 2 and (not no_grid or not no_generator) and not stuck

    three = [detector] * 3
    return {
        "no_power": 1 - _mean(lambda *out: False in out, grid, generator),
        "no_alarm": 1 - _mean(lambda *failed: failed.count(False) >= 2, *three),
        "top": 1 - _mean(extracts, *three, grid, generator, damper),
    }


def repeated_event(lost, pump, board):
    def floods(a, b, c, x, y):
        return (a or x) + (b or x) + (c or y) >= lost

    chances = [pump] * 3 + [board] * 2
    cuts = [{i for i in range(5) if s[i]} for s in product([0, 1], repeat=5) if floods(*s)]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    return {
        "cuts": len(minimal),
        "rare": sum(prod(chances[i] for i in cut) for cut in minimal),
        "exact": _mean(floods, *chances),
    }


def two_valves(stuck_open, stuck_shut):
    # A valve's state: whether it passes when told to open, and when told to shut.
    states = {(1, 0): 1 - stuck_open - stuck_shut, (1, 1): stuck_open, (0, 0): stuck_shut}

    def fails(count, passes):
        return sum(
            prod(map(states.get, valves))
            for valves in product(states, repeat=count)
            if tuple(map(passes, zip(*valves, strict=True))) != (True, False)
        )

    piping = "series" if fails(2, all) < fails(2, any) else "parallel"
    return {"single": fails(1, all), "in_series": fails(2, all), "piping": piping}


def importance(**chances):
    def top(**changes):
        now = chances | changes
        ordered = (now[name] for name in ("thermostat", "compressor", "motor", "relay"))
        return _mean(lambda t, c, m, r: t or (c and (m or r)), *ordered)

    return {
        "birnbaum": top(compressor=1) - top(compressor=0),
        "raw": top(relay=1) / top(),
        "halve": min(chances, key=lambda name: top(**{name: chances[name] / 2})),
    }


def how_often(bus_rate, bus_hours, rate_1, hours_1, rate_2, hours_2):
    """The exact chain where the formulas hold: with quicker repairs, and both causes rarer to match."""
    quick, generator = 100, np.zeros((1, 1))
    for rate, hours in [(bus_rate / quick, bus_hours), (rate_1, hours_1), (rate_2, hours_2)]:
        own = np.array([[-rate, rate], [quick * 8760 / hours, -quick * 8760 / hours]])
        generator = np.kron(generator, np.eye(2)) + np.kron(np.eye(len(generator)), own)
    p = linalg.solve(np.vstack([generator.T[1:] / 8760, np.ones(8)]), np.eye(8)[-1])
    bus, one, two = np.array(list(product([False, True], repeat=3))).T

    def entries(states):
        return p[~states] @ generator[~states][:, states].sum(axis=1)

    dark = bus | (one & two)
    return {
        "overlaps": quick * entries(one & two),
        "rate": quick * entries(dark),
        "duration": quick * 8760 * p[dark].sum() / entries(dark),
    }


def gas_leak(leaks, isolation, small, flash, large, deluge, fire, blast, vent):
    def per_leak(measure):
        def story(unisolated, small_ignites, large_ignites, dry):
            if unisolated and large_ignites:
                return measure(blast if dry else fire)
            return measure(flash if small_ignites and not unisolated else vent)

        return _mean(story, isolation, small, large, deluge)

    return {
        "ignites": per_leak(lambda cost: cost != vent),
        "explosions": leaks * per_leak(lambda cost: cost == blast),
        "serious": leaks * per_leak(lambda cost: cost >= fire),
        "risk": leaks * per_leak(float),
    }


def shared_supply(demands, pump, valve, air, period):
    both = _mean(lambda p, v, a: (p or a) and (v or a), pump, valve, air)
    return {
        "second": both / _mean(lambda p, a: p or a, pump, air),
        "runaways": demands * both,
        "verdict": "met" if 1 / (demands * both) >= period else "not met",
    }


def trip_logic(demands, millions, miss, jolts, fooled, trip, price):
    def yearly(sensors, needed):
        def trips(signal):
            return _mean(lambda *signals: sum(signals) >= needed, *[signal] * sensors)

        wrecks, false_trips = demands * (1 - trips(1 - miss)), jolts * trips(fooled)
        return sensors * price + wrecks * millions * 1e6 + false_trips * trip, wrecks, false_trips

    designs = {"single": yearly(1, 1), "either": yearly(2, 1), "vote": yearly(3, 2)}
    return {
        "wrecks": designs["vote"][1],
        "false_trips": designs["either"][2],
        "design": min(designs, key=designs.get),
        "total": min(designs.values())[0],
    }
