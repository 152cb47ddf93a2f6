"""The answer, in words."""

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection import summary as outlook
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import growth_words, of_draws
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH, SHARE, aligned, amount

COUNTED = {
    "inshore_without_calves": "inshore animals but calves",
    "without_calves": "all but calves",
    "all": "all animals",
}


def answer(inputs: Inputs, tables: Tables) -> list[str]:
    (first, last), rows = inputs.years[[0, -1]], tables["age_structured"]
    rows = rows.dropna(subset=["initial_abundance", "status"])
    if rows.empty:
        return ["Every catchability tried would have wiped the population out before its survey."]
    sizes = ROUGH.extent(rows.initial_abundance.min(), rows.initial_abundance.max())
    return [
        f"In {last} the population is at {SHARE.extent(rows.status.min(), rows.status.max())} of "
        f"its {first} size, which was {sizes} animals.",
        "Those ranges are over the catchabilities tried and over which animals the survey counted, "
        "and one estimate of abundance cannot choose among them.",
    ]


def headline(s: Settings, inputs: Inputs, tables: Tables, count: float) -> list[str]:
    (first, last), rows = inputs.years[[0, -1]], tables["age_structured"]
    sizes = ROUGH.texts(rows.initial_abundance, "wiped out")
    cells = {
        "counted": rows.counting_rule.map(COUNTED),
        "catchability": map(amount, rows.catchability),
        f"animals in {first}": _beside(sizes, rows.published_initial_abundance),
        f"{s.abundance.year} over {first}": _beside(
            SHARE.texts(rows.survey_status), rows.published_status
        ),
        f"{last} over {first}": SHARE.texts(rows.status),
    }
    lines = [
        s.title or "Depletion by bycatch, with age structure",
        f"Animals of all ages, if {amount(count)} were counted in {s.abundance.year}. "
        "Catchability is per vulnerable animal for each metre of net per nmi².",
        *aligned(cells),
    ]
    compared = rows.dropna(subset=["drifted_initial_abundance", "published_initial_abundance"])
    if compared.size:
        plain, drifted = (
            (compared[name] / compared.published_initial_abundance - 1).abs().max()
            for name in ("initial_abundance", "drifted_initial_abundance")
        )
        lines.append(
            f"K is within {plain:.1%} of the published figures; and within {drifted:.1%} with the "
            f"published model's drift, to a status of {s.published_drift:g} with no nets."
        )
    if "age_draws" in tables:
        lines += [*_drawn(s, inputs, tables["age_draws"]), *outlook.lines(s, inputs, tables)]
    return lines


def _beside(ours: list[str], published: pd.Series) -> list[str]:
    return [
        text + f" (published {value:g})" * bool(np.isfinite(value))
        for text, value in zip(ours, published, strict=True)
    ]


def _drawn(s: Settings, inputs: Inputs, rows: pd.DataFrame) -> list[str]:
    first, last = inputs.years[[0, -1]]
    cells = {
        "scenario": rows.scenario,
        f"animals in {first}": ROUGH.texts(rows.initial_median, "wiped out"),
        "95%": map(ROUGH.span, rows.initial_low, rows.initial_high),
        f"{last} over {first}": SHARE.texts(rows.status_median),
        " 95%": map(SHARE.span, rows.status_low, rows.status_high),
    }
    count = f"has a CV of {s.abundance.cv:g}" if s.abundance.cv else "is exact"
    q = f"has a CV of {s.age.catchability_cv:g}" if s.age.catchability_cv else "is exact"
    return [
        f"In {s.draws:,} draws the count is of {COUNTED[s.age.counted]} and {count}, and the "
        f"catchability q {q}, with {growth_words(s)}.",
        *aligned(cells),
        *(
            f"At {row.scenario}, {of_draws(row.left_out)} are wiped out before the survey, and "
            "left out."
            for row in rows.query("left_out > 0").itertuples()
        ),
    ]


def key_numbers(summary: pd.DataFrame) -> dict[str, float]:
    highest = summary.query("counting_rule == 'all'").iloc[-1]
    return {
        "catchability": highest.catchability,
        "initial_abundance": highest.initial_abundance,
        "final_status": highest.status,
    }
