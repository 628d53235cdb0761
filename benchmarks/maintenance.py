"""The age optimum against the peers, and the opportunistic simulation against a plain loop.

Run it with the peers' Python, from the project's root.
"""

import math
import runpy
import sys
import tracemalloc
from pathlib import Path

import surpyval
from reliability.Repairable_systems import optimal_replacement_time
from relife.lifetime_models import Weibull as RelifeWeibull
from relife.policies import AgeReplacementPolicy
from repyability import NonRepairable
from timing import race, verdict

import confia_lab as cl

plain_loop = runpy.run_path(str(Path(__file__).parents[1] / "tests/maintenance/plain_loop.py"))["plain_loop"]

SHAPE, SCALE, PLANNED, FORCED = 2.93, 400.0, 1.0, 7.0
PARTS = [(2.5, 500, 600, 5000), (2.7, 200, 200, 400)]  # Vergara Lazcano's example 4.8.1
CYCLES = 300_000


def our_age() -> float:
    life = cl.Weibull(shape=SHAPE, scale=SCALE)
    return cl.age_replacement(life, preventive_cost=PLANNED, failure_cost=FORCED).interval


def repyability_age() -> float:
    part = NonRepairable(surpyval.Weibull.from_params([SCALE, SHAPE]))
    part.set_costs_planned_and_unplanned(PLANNED, FORCED)
    return float(part.find_optimal_replacement())


def relife_age() -> float:
    policy = AgeReplacementPolicy(RelifeWeibull(SHAPE, 1 / SCALE))
    return float(policy.compute_optimal_ar(cf=FORCED, cp=PLANNED))


def reliability_age() -> float:
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return float(optimal_replacement_time(PLANNED, FORCED, SCALE, SHAPE, q=0, **quiet).ORT)


def simulated(cycles: int) -> cl.Estimate:
    parts = [
        cl.Part(f"part {i}", cl.Weibull(shape=shape, scale=scale), preventive_cost=early, failure_cost=late)
        for i, (shape, scale, early, late) in enumerate(PARTS)
    ]
    schedule = cl.Schedule(interval=70, multiples=(2, 1), opportunities="lookahead")
    return cl.Machine(parts, setup_cost=600, breakdown_cost=8000).simulate(
        schedule, simulations=cycles, seed=1
    )


def looped() -> tuple[float, float]:
    return plain_loop(PARTS, 600, 8000, 70, (2, 1), "lookahead", CYCLES)


def peak_memory(cycles: int) -> float:
    tracemalloc.start()
    simulated(cycles)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> bool:
    peers = {"repyability": repyability_age, "relife": relife_age, "reliability": reliability_age}
    ages = {name: peer() for name, peer in peers.items()}
    cost, error = looped()
    agree = all(math.isclose(age, our_age(), rel_tol=2e-3) for age in ages.values())
    agree &= abs(simulated(CYCLES).value - cost) < 4 * math.sqrt(2) * error
    print(f"The rivals give the same answers: {verdict(agree)}")
    age = race("Age optimum of a Weibull life", our_age, peers, target=5)
    title = f"Opportunistic simulation, {CYCLES:,} cycles"
    simulation = race(title, lambda: simulated(CYCLES), {"plain loop": looped}, target=20, rounds=7)
    few, many = peak_memory(300_000), peak_memory(30_000_000)
    print(
        f"Peak memory, {few:.1f} MB, and {many:.1f} MB for 100 times the cycles: {verdict(many < 1.1 * few)}"
    )
    return agree and age and simulation and many < 1.1 * few


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
