"""Time rivals in turn, so that a busy moment on the machine hurts them alike."""

import statistics
import time
from collections.abc import Callable, Mapping


def medians(rivals: Mapping[str, Callable[[], object]], *, rounds: int = 9) -> dict[str, float]:
    """Each rival's median time in seconds, after one call to warm up."""
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(rounds + 1):
        for name, call in rivals.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(taken[1:]) for name, taken in times.items()}


def race(
    title: str,
    ours: Callable[[], object],
    peers: Mapping[str, Callable[[], object]],
    *,
    target: float,
    rounds: int = 9,
) -> bool:
    """Print how many times as fast as the fastest peer we are, and return whether that meets the target."""
    times = medians({"confia_lab": ours, **peers}, rounds=rounds)
    ratio = min(times[name] for name in peers) / times["confia_lab"]
    print(f"{title}: {ratio:.3g} times as fast (target {target:g}): {verdict(ratio >= target)}")
    print("    " + ", ".join(f"{name} {1000 * taken:.4g} ms" for name, taken in times.items()))
    return ratio >= target


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
