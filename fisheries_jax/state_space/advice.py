"""Status, catch advice and projections, from either fit's draws."""

import numpy as np
import pandas as pd

from fisheries_jax.numerics.production import (
    ICES_LIMIT,
    ICES_PERCENTILE,
    ICES_TRIGGER,
    ices_f_over_fmsy,
)
from fisheries_jax.state_space.assessment import Answer, Draws
from fisheries_jax.state_space.inputs import Inputs
from fisheries_jax.state_space.projection import project_all
from fisheries_jax.state_space.settings import Settings
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.risk_policy import abc_over_ofl, acceptable_risk
from fisheries_jax.toolkit.runtime.sharding import spread

_CATCHES_A_CALL = 16


def kobe(draws: Draws) -> pd.DataFrame:
    low, heavy = draws.b_over_bmsy < 1, draws.f_over_fmsy > 1
    quadrants = {"green": (0, 0), "yellow": (1, 0), "orange": (0, 1), "red": (1, 1)}
    return pd.DataFrame(
        [
            (name, bool(below), bool(above), ((low == below) & (heavy == above)).mean())
            for name, (below, above) in quadrants.items()
        ],
        columns=["quadrant", "b_below_bmsy", "f_above_fmsy", "probability"],
    )


def rules(s: Settings, inputs: Inputs, answer: Answer, f_over_fmsy: float) -> pd.DataFrame:
    status = answer.opening_status
    ices, limit, present = (answer.catches[name] for name in ("ices", "fmsy", "present_f"))
    share, p_star = float(ices_f_over_fmsy(status)), float(acceptable_risk(s.risk_policy, status))
    cv = s.ofl_cv or np.sqrt(np.expm1(min(limit.log_sd, 20) ** 2))
    acceptable = limit.median * abc_over_ofl([p_star], [cv]).item()
    is_open = share > 0
    rows = [
        ("ices", is_open * ices.at(ICES_PERCENTILE), is_open * ices.median, ICES_PERCENTILE, share),
        ("p_star", acceptable, limit.median, p_star, 1.0),
        ("fmsy", limit.median, limit.median, 0.5, 1.0),
        ("present_f", present.median, present.median, 0.5, f_over_fmsy),
    ]
    table = pd.DataFrame(rows, columns=["rule", "catch", "median", "percentile", "f_over_fmsy"])
    table.insert(0, "year", inputs.advice_year)
    return table.assign(b_over_bmsy=status)


def _round_catches(top: float) -> np.ndarray:
    """From 0 to ``top`` or just past it, in 6 to 15 round steps."""
    power = 10 ** np.floor(np.log10(top / 15))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if 15 * power * each >= top)
    return np.array([float(f"{step * count:.6g}") for count in range(int(np.ceil(top / step)) + 1)])


def projections(s: Settings, inputs: Inputs, draws: Draws, msy: float, seed: int) -> pd.DataFrame:
    """Each catch is taken every year, and meets the same draws of the stock and of its errors."""
    catches = _round_catches(1.5 * msy) if inputs.catches is None else inputs.catches
    count = draws.bmsy.size
    shape = s.projection_years, count, draws.steps_a_year
    noise = np.random.default_rng([seed, 1]).standard_normal(shape).swapaxes(0, 1)
    tables = []
    for first in range(0, catches.size, _CATCHES_A_CALL):
        some = catches[first : first + _CATCHES_A_CALL]
        filled = np.resize(some, _CATCHES_A_CALL)
        found = spread(project_all, filled, draws.stock, noise, np.zeros(count))
        b = found.biomass[: some.size] / draws.bmsy[:, None]
        f = found.f[: some.size] / draws.fmsy[:, None]
        low, median, high = np.quantile(b, [0.025, 0.5, 0.975], axis=1)
        tables.append(
            tidy(
                {"catch": some},
                {"year": inputs.advice_year + np.arange(s.projection_years)},
                b_over_bmsy=median,
                b_over_bmsy_low=low,
                b_over_bmsy_high=high,
                f_over_fmsy=np.median(f, axis=1),
                p_above_bmsy=(b >= 1).mean(axis=1),
                p_below_fmsy=(f <= 1).mean(axis=1),
                p_green=((b >= 1) & (f <= 1)).mean(axis=1),
                p_below_trigger=(b < ICES_TRIGGER).mean(axis=1),
                p_below_limit=(b < ICES_LIMIT).mean(axis=1),
            )
        )
    return pd.concat(tables, ignore_index=True)
