"""Refuse data whose likelihood has no peak, before a search can wander off and return a number."""

import numpy as np

from ..checks import quote
from ..data.life_data import LifeData
from ..errors import NoEstimateError
from ..life.laws import Exponential
from .families import Family


def require_failures(family: Family, data: LifeData) -> None:
    """Some unit must have failed, at an age that the law allows."""
    if len(data) == len(data.right):
        raise NoEstimateError(
            f"No unit failed ({len(data)} survived), so no law can be estimated. What such data do give is a "
            f"bound on a constant rate: cl.rate_upper_bound(failures=0, exposure={quote(data.right.sum())})."
        )
    if family.logarithmic and family.law is not Exponential and (data.failures == 0).any():
        raise NoEstimateError(
            f"A failure at time 0 leaves no {family.name} estimate: that law's density at 0 is zero or "
            "infinite. If the unit failed before a first check, list the age of that check under left=, "
            "as in left=[1]. If it never worked, leave it out and count it separately."
        )


def bracket(data: LifeData, least: float = 0.0) -> tuple[float, float]:
    """The greatest age known to have been reached (or ``least``), and the first by which a unit failed."""
    start, end = data.intervals.T
    survived = max(ages.max(initial=least) for ages in (data.failures, data.right, start))
    return survived, min(ages.min(initial=np.inf) for ages in (data.failures, data.left, end))


def require_peak(family: Family, data: LifeData, *, free_spread: bool) -> None:
    """The likelihood must fall whichever way the law slides, narrows or widens."""
    survived, failed_by = bracket(data, -np.inf)
    if survived == -np.inf or (family.logarithmic and survived == 0):
        raise NoEstimateError(
            f"No finite {family.name} estimate exists: no unit is known to have worked for any time, so the "
            "shorter the life, the better it fits. Add survivors, or failures of known age."
        )
    if not free_spread:
        return
    remedy = (
        f"Fix the {family.spread_name} at a value known from similar parts, as in "
        f'fixed={{"{family.spread_name}": 2}}, or gather more failures.'
    )
    if survived <= failed_by:
        raise NoEstimateError(
            f"No finite {family.name} estimate exists: every record is consistent with all units failing at "
            f"exactly {quote(failed_by)}, so the narrower the law, the better it fits. {remedy}"
        )
    start, end = data.intervals.T
    from_zero = (start == 0) & family.logarithmic
    if not len(data.failures) and from_zero.all():  # each unit was looked at just once
        working = data.right[data.right > 0] if family.logarithmic else data.right
        failed, working = family.axis(np.append(data.left, end)), family.axis(working)
        if failed.mean() - working.mean() <= 1e-12 * np.ptp(np.append(failed, working)):
            raise NoEstimateError(
                f"No finite {family.name} estimate exists: the units found failed were no older than those "
                f"found working, so the wider the law, the better it fits. {remedy}"
            )
