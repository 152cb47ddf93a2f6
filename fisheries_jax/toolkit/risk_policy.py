"""The P* rule: the risk of overfishing that a council accepts, by the stock's status.

Light enough to import for ``--help``.
"""

from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist
from typing import Any

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import Lend, setting


@dataclass
class RiskPolicy:
    stock_status: list[float] = setting([0.1, 1, 1.5], "B/B_MSY", at_least=0)
    p_star: list[float] = setting([0, 0.45, 0.49], "P* at each", at_least=0, below=1)


def risk_policy_setting() -> Any:
    """The field ``risk_policy`` of a method's settings."""
    return setting(
        RiskPolicy,
        "The acceptable risk P* is linear through these points, and flat outside. They are those "
        "of 50 CFR 648.21: put in your own council's",
        lend=Lend.ASSUMPTION,
    )


def acceptable_risk(policy: RiskPolicy, stock_status: Any) -> Any:
    """P* at each B/BMSY."""
    import numpy as np

    key = "model.risk_policy"
    require(
        len(policy.stock_status) == len(policy.p_star) > 0,
        f"{key}.stock_status and {key}.p_star must have as many values as each other.",
    )
    require(all(a < b for a, b in pairwise(policy.stock_status)), f"{key}.stock_status must rise.")
    # Rounding makes 0.2 of 0.19999999999999998, which a reader will want to filter on.
    return np.interp(stock_status, policy.stock_status, policy.p_star).round(14)


def abc_over_ofl(p_star: Any, ofl_cv: Any) -> Any:
    """[P*, CV]: the P* quantile of a log-normal overfishing limit, over its median."""
    import numpy as np

    deviates = np.array([NormalDist().inv_cdf(p) if p > 0 else -np.inf for p in p_star])
    return np.exp(deviates[:, None] * np.sqrt(np.log1p(np.square(ofl_cv))))


def policy_in_words(policy: RiskPolicy) -> str:
    points = zip(policy.stock_status, policy.p_star, strict=True)
    listed = ", ".join(f"({status:g}, {p_star:g})" for status, p_star in points)
    return f"P* is linear in B/BMSY through {listed}, and flat outside them."
