"""Opportunistic maintenance of Weibull parts, one event at a time. It shares no code with the package."""

import math
import random


def plain_loop(parts, setup, breakdown, interval, multiples, rule, cycles, threshold=0.0):
    """The mean cost rate and its standard error. A part is (shape, scale, preventive cost, failure cost)."""
    draw = random.Random(1).weibullvariate
    slots = math.lcm(*(k for k in multiples if k < math.inf))
    fitted, due = [0.0] * len(parts), [draw(scale, shape) for shape, scale, _, _ in parts]
    calendar = [
        [i for i, k in enumerate(multiples) if k < math.inf and slot % k == 0] for slot in range(slots)
    ]
    bills = [setup + sum(parts[i][2] for i in group) if group else 0 for group in calendar]
    total = squares = end = 0.0
    for _ in range(cycles):
        cost = 0.0
        for group, bill in zip(calendar, bills, strict=True):
            cost += bill
            for i in group:
                fitted[i], due[i] = end, end + draw(parts[i][1], parts[i][0])
            end += interval
            while (now := min(due)) < end:
                failed = due.index(now)
                cost += breakdown + parts[failed][3]
                for i, (shape, scale, preventive, corrective) in enumerate(parts):
                    if i != failed:
                        if rule == "none" or multiples[i] == math.inf:
                            continue
                        if rule == "age":
                            wanted = now - fitted[i] >= threshold
                        else:
                            alive = math.exp(-(((now - fitted[i]) / scale) ** shape))
                            lasts = math.exp(-(((end - fitted[i]) / scale) ** shape)) / alive
                            wanted = preventive * (alive - lasts) < (breakdown + corrective) * (1 - lasts)
                        if not wanted:
                            continue
                        cost += preventive
                    fitted[i], due[i] = now, now + draw(scale, shape)
        total, squares = total + cost, squares + cost * cost
    length = slots * interval
    return total / cycles / length, math.sqrt((squares / cycles - (total / cycles) ** 2) / cycles) / length
