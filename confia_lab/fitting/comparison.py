"""Several laws on the same data."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .. import checks
from ..data.life_data import as_life_data
from ..errors import ConvergenceError, InputError, NoEstimateError
from ..life.base import Life
from ..tables import digits
from .families import FAMILIES, family_of
from .fits import fit


def compare(data: Any, *, laws: Iterable[type[Life]] | None = None) -> pd.DataFrame:
    """Fit each law by maximum likelihood and list them by AICc, best first.

    ``delta_aicc`` is the distance from the best: under about 2, the data do not tell two laws apart.
    A law that has no estimate comes last, with the reason in a column ``note``.

    >>> list(cl.compare(cl.datasets.load("elevator")).index)
    ['Weibull', 'Normal', 'Gamma', 'Lognormal', 'Exponential']
    """
    data = as_life_data(data)
    chosen = FAMILIES if laws is None else checks.one_or_more(laws)
    families = [family_of(law) for law in chosen]
    if not families:
        raise InputError("laws is empty. Name at least one, as in laws=[cl.Weibull], or leave it out.")
    rows: dict[str, dict[str, Any]] = {}
    refusals = []
    for family in families:
        try:
            result = fit(family.law, data)
        except (NoEstimateError, ConvergenceError) as refusal:
            refusals.append(refusal)
            rows[family.name] = {"parameters": "no estimate", "note": str(refusal)}
            continue
        rows[family.name] = {
            "parameters": ", ".join(f"{n} {digits(getattr(result.life, n))}" for n in family.parameters),
            "mean": result.life.mean(),
            "b10": result.life.quantile(0.1),
            "log_likelihood": result.log_likelihood,
            "aicc": result.aicc,
        }
    if len(refusals) == len(families):
        raise refusals[0]
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("law")
    if table["aicc"].min() == float("inf"):
        raise NoEstimateError(
            f"AICc cannot rank laws on {len(data)} units. Gather more, or fit one with cl.fit."
        )
    table["delta_aicc"] = table["aicc"] - table["aicc"].min()
    if refusals:
        table["note"] = table.pop("note").fillna("")
    return table.sort_values("aicc", kind="stable")
