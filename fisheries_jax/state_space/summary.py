"""The answer and its caveats, in words."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.state_space.assessment import Answer, Check
from fisheries_jax.state_space.inputs import Inputs
from fisheries_jax.state_space.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.text import LIMIT, ROUGH, aligned, counted, percent, titled

NAMES = {
    "b_over_bmsy": "B/BMSY",
    "f_over_fmsy": "F/FMSY",
    "msy": "MSY",
    "bmsy": "BMSY",
    "fmsy": "FMSY",
    "r": "r",
    "k": "K",
    "n": "Shape",
    "m": "MSY without process error",
    "bmsy_deterministic": "BMSY without process error",
    "fmsy_deterministic": "FMSY without process error",
    "biomass": "Biomass",
    "f": "F",
    "process_sd": "Process error",
    "f_sd": "Yearly change in F",
    "catch_sd": "Catch error",
    "q": "Catchability",
    "index_sd": "Index error",
    "index_sd_ratio": "Index error / process error",
    "catch_sd_ratio": "Catch error / change in F",
    "initial_depletion": "First B/K",
    "depletion": "B/K",
}
RULES = {
    "ices": "ICES rule",
    "p_star": "P* rule",
    "fmsy": "At FMSY (overfishing limit)",
    "present_f": "At the present F",
}
_WEIGHTS = ("msy", "bmsy", "k", "m", "bmsy_deterministic", "biomass")
_RATES = ("fmsy", "r", "fmsy_deterministic", "f")


class Detail(NamedTuple):
    """What the wording and the report need beyond the tables."""

    settings: Settings
    inputs: Inputs
    checks: list[Check]
    answer: Answer | None

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.required and check.passed is False]

    @property
    def accepted(self) -> bool:
        return self.answer is not None and not self.failures


def named(name: str, series: Any = None, year: Any = None) -> str:
    return NAMES[name] + "".join(
        f" {word} {part}" for word, part in (("of", series), ("in", year)) if not pd.isna(part)
    )


def unit_of(name: str, inputs: Inputs) -> str:
    return f" ({inputs.unit})" if name in _WEIGHTS else " (a year)" if name in _RATES else ""


def source_name(row: Any) -> str:
    """Of a row of the table of influence."""
    if row.kind == "prior":
        name = named(row.prior, row.series, row.year)
        return f"prior on {name[0].lower() + name[1:] if name[1:2].islower() else name}"
    return f"{row.series} in {row.year}"


def verdict(detail: Detail) -> str:
    if detail.answer is None:
        return "not accepted: the fit gives no answer"
    required = [check for check in detail.checks if check.required]
    made = sum(check.passed is not None for check in required)
    if detail.failures:
        return f"not accepted: it fails {len(detail.failures)} of {made} checks"
    if made < len(required):
        return f"passes {counted(made, 'check')}, but {len(required) - made} could not be made"
    return f"accepted: it passes all {made} checks"


def title(detail: Detail) -> str:
    return titled(detail.settings.title, f"state-space surplus production, {verdict(detail)}")


def yearly(tables: Tables) -> pd.DataFrame:
    """The trajectory at each year's last point, with a column for each quantity and its ends."""
    rows = tables["trajectory"].assign(year=lambda rows: rows.time.astype(int))
    rows = rows.drop_duplicates(["quantity", "year"], keep="last")
    wide = rows.pivot(index="year", columns="quantity", values=["estimate", "low", "high"])
    names = [name if part == "estimate" else f"{name}_{part}" for part, name in wide]
    return wide.set_axis(names, axis=1).reset_index()


def when(detail: Detail, tables: Tables) -> str:
    """The time of the last status."""
    time = tables["trajectory"].time.max()
    year, share = int(time), time % 1
    if detail.settings.fit == "bayes":
        return f"in {year}"
    if 0 < share < 15 / 16:
        return f"{percent(share)} of the way through {year}"
    return f"at the {'end' if share else 'start'} of {year}"


def answer(detail: Detail, tables: Tables) -> list[str]:
    if detail.answer is None:
        return ["There is no estimate and no advice. The warnings say what to try."]
    found = tables["estimates"].drop_duplicates("parameter").set_index("parameter")
    b, f = (
        f"{ROUGH.text(row.estimate)} ({ROUGH.span(row.low, row.high) or 'exactly'})"
        for row in found.loc[["b_over_bmsy", "f_over_fmsy"]].itertuples()
    )
    kobe, ices = tables["kobe"], tables["advice"].iloc[0]
    low, heavy = (kobe.probability[kobe[c]].sum() for c in ("b_below_bmsy", "f_above_fmsy"))
    advised = f"{LIMIT.text(ices.catch)} {detail.inputs.unit} for {ices.year}"
    return [
        f"The stock is {b} times the size that gives its largest sustainable catch (BMSY) "
        f"{when(detail, tables)}, and fishing is {f} times the rate that does (FMSY).",
        f"Those are 95% intervals: the chance that the stock is below BMSY is {percent(low)}, and "
        f"that fishing is above FMSY {percent(heavy)}.",
        f"The ICES rule gives {advised}"
        + (
            "; no observation sways the answer more than the "
            f"{source_name(_weightiest(tables)[0])}."
            if detail.accepted
            else ", but base no advice on a fit that is not accepted."
        ),
    ]


def _swayed(tables: Tables) -> tuple[str, str]:
    is_open = tables["influence"].advice.notna().any()
    return ("advice", "the advice") if is_open else ("b_over_bmsy", "B/BMSY")


def _weightiest(tables: Tables) -> list[Any]:
    """An observation, and a prior."""
    rows, key = tables["influence"], _swayed(tables)[0]
    groups = rows[rows.kind != "prior"], rows[rows.kind == "prior"]
    return [group.loc[group[key].abs().idxmax()] for group in groups]


def leverage(tables: Tables) -> str:
    (key, what), (datum, prior) = _swayed(tables), _weightiest(tables)
    moves = [f"{100 * (1.1 ** row[key] - 1):+z.1f}%" for row in (datum, prior)]
    return (
        f"The observation that matters most is {source_name(datum)}: were it 10% higher, {what} "
        f"would change by {moves[0]}. "
        + (
            f"No prior matters more than the {source_name(prior)} ({moves[1]})."
            if moves[1] != "+0.0%"
            else "No prior moves it."
        )
    )


def headline(detail: Detail, tables: Tables) -> list[str]:
    s, inputs = detail.settings, detail.inputs
    how = "yearly, by sampling" if s.fit == "bayes" else "in continuous time"
    lines = [
        title(detail),
        f"{inputs.years[0]}-{inputs.years[-1]}, {how}; fitted to {', '.join(inputs.names)}",
    ]
    if detail.answer is None:
        return lines
    found = tables["estimates"].set_index("parameter").loc[["msy", "bmsy", "fmsy", "r", "k", "n"]]
    rules = tables["advice"]
    estimates = {
        "": [NAMES[name] + unit_of(name, inputs) for name in found.index],
        "estimate": ROUGH.texts(found.estimate),
        "95% interval": [ROUGH.span(row.low, row.high) or "fixed" for row in found.itertuples()],
    }
    catches = {
        f"Catch in {inputs.advice_year}": rules.rule.map(RULES),
        inputs.unit: LIMIT.texts(rules.catch),
    }
    return [*lines, "", *aligned(estimates), "", *aligned(catches), "", leverage(tables)]


def warnings(detail: Detail, of_fit: list[str]) -> list[str]:
    """Failures that share a remedy share a warning."""

    def grouped(required: bool) -> list[str]:
        failed = [c for c in detail.checks if c.passed is False and c.required == required]
        return [
            "Failed check: " * required
            + " ".join([*(f"{c.finding}." for c in failed if c.remedy == remedy), remedy])
            for remedy in dict.fromkeys(check.remedy for check in failed)
        ]

    return [*map(Serious, grouped(True)), *of_fit, *_stale_index(detail), *grouped(False)]


def _stale_index(detail: Detail) -> list[str]:
    inputs = detail.inputs
    last = inputs.years[np.isfinite(inputs.indices).any(axis=1)][-1]
    if detail.answer is None or inputs.years[-1] - last < 3:
        return []
    return [
        f"No index follows {last}, so the status since then rests on the catches and the model."
    ]


def key_numbers(detail: Detail, tables: Tables) -> dict[str, float]:
    found = tables["estimates"].set_index("parameter").estimate
    catches = tables["advice"].set_index("rule").catch if "advice" in tables else {}
    return {
        "accepted": float(detail.accepted),
        **{name: float(found[name]) for name in ("msy", "b_over_bmsy", "f_over_fmsy")},
        **{f"{rule}_catch": float(catches.get(rule, np.nan)) for rule in ("ices", "p_star")},
    }
