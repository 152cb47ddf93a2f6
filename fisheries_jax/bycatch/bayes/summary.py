"""The answer and its caveats, in words."""

from typing import Any

import numpy as np

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.fit import summary as fit
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import RATE
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH

# The data have said little where an interval keeps this much of its prior's width, in logarithms.
_UNMOVED = 0.75
_KEYS = {"rate": "model.priors.rate", "initial_abundance": "model.priors.capacity"}


def title(s: Settings) -> str:
    return s.title or "Entanglement rates, with priors"


def headline(
    s: Settings, inputs: Inputs, tables: Tables, verdict: str, caveats: list[str]
) -> list[str]:
    table = tables["posterior"]
    width = np.log(table.high / table.low) / np.log(table.prior_high / table.prior_low)
    unmoved = ", ".join(_named(row) for row in table[width > _UNMOVED].itertuples())
    return [
        title(s),
        *fit.advice_lines(s, inputs, tables),
        *fit.estimate_lines(table.query("parameter != 'max_growth' or low < high"), "median"),
        verdict,
        *[f"The data say little about {unmoved}: the interval is mostly the prior's."]
        * bool(unmoved),
        *fit.other_rate_lines(inputs, tables),
        *caveats,
        RATE,
    ]


def warnings(tables: Tables, of_likelihood: list[str], has_estimates: bool) -> list[str]:
    outside = tables["posterior"].query("estimate < prior_low or estimate > prior_high")
    found = [
        f"The data and the prior disagree about {_named(row)}: its median, "
        f"{ROUGH.text(row.estimate)}, is outside the prior's "
        f"{ROUGH.span(row.prior_low, row.prior_high)}. Check the units and "
        f"{_KEYS.get(row.parameter, 'model.max_growth_range')}."
        for row in outside.itertuples()
    ]
    if has_estimates:
        return found + [
            f"By likelihood alone: {text[0].lower()}{text[1:]}" for text in of_likelihood
        ]
    return [
        "The likelihood alone does not determine every parameter, so the answer rests on the "
        "priors. Try others, with model.priors.",
        *found,
    ]


def key_numbers(tables: Tables) -> dict[str, float]:
    if "posterior" not in tables:
        return dict.fromkeys(fit.KEY_NUMBERS, np.nan)
    return fit.estimate_numbers(tables["posterior"], tables)


def _named(row: Any) -> str:
    if row.parameter != "rate":
        return "λ" if row.parameter == "max_growth" else "K"
    where = "" if row.area == ALL_AREAS else f" in area {row.area}"
    return f"the rate of {row.first_year} to {row.last_year}{where}"
