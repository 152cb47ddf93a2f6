"""What a season leaves to spawn, and what it costs to leave more by closing early."""

from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import YEAR, Clark, Season
from fisheries_jax.cohort.searches import season_columns
from fisheries_jax.toolkit.frames import tidy


def at_end(inputs: Inputs, clark: Clark, escapement: Any) -> dict[str, Any]:
    """On the cohort's last day, so that seasons with different closes can be compared."""
    s = inputs.cohort
    unfished = np.exp(-np.asarray(s.natural_mortality) * inputs.life.days / YEAR) * s.recruits
    return {
        "biomass_at_end_t": escapement * clark.unfished_biomass_t[-1],
        "number_at_end": escapement * unfished,
    }


def by_close(
    inputs: Inputs, clark: Clark, q: float, vessels: float, profit: np.ndarray
) -> pd.DataFrame:
    """Each closing day with its best opening, from one fleet's ``profit`` [opening, closing]."""
    closes, opens = inputs.life.numbers, profit.argmax(axis=0) + 1
    effort = vessels * inputs.fishing_share
    days_fished = (closes - np.maximum(opens, inputs.first_caught(inputs.sizes)) + 1).clip(0)
    escapement = np.exp(-q * effort * days_fished)
    season = Season(np.full(closes.size, vessels), effort * (closes - opens + 1), opens, closes)
    return tidy(
        season_columns(inputs, season),
        profit_usd=profit.max(axis=0),
        biomass_at_close_t=escapement * clark.unfished_biomass_t,
        escapement=escapement,
        **at_end(inputs, clark, escapement),
    )
