"""The answer and its caveats, in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.growth import residuals
from fisheries_jax.growth.comparison import MOST_GROUPS
from fisheries_jax.growth.inputs import Sample
from fisheries_jax.growth.model import Outcome
from fisheries_jax.growth.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.saved_growth import POOLED
from fisheries_jax.toolkit.tables.grid import listed
from fisheries_jax.toolkit.text import ROUGH, aligned, amount, percent, titled

CURVES = {"growth": "growth", "weight": "weight at length"}
_MOST_ROWS = 30
_FEW_FISH = 30
_FAR = 5
_CAUSES = {
    Outcome.TOO_FEW_AGES: "it has fewer distinct ages than the curve has parameters",
    Outcome.NO_ASYMPTOTE: "length does not level off with age, so L∞ has no limit. Add older fish, "
    "or hold model.t0",
    Outcome.NO_GROWTH: "length does not rise after the first age. Add younger fish, or hold "
    "model.t0",
    Outcome.NOT_CONVERGED: "the search for K did not settle",
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    sample: Sample
    fits: pd.DataFrame
    """A row a group."""


def parameter_names(sample: Sample) -> dict[str, str]:
    l_inf = f"L∞ ({sample.length_unit})" if sample.length_unit else "L∞"
    return {"l_inf": l_inf, "k": "K (a year)", "t0": "t0 (years)", "a": "a", "b": "b"}


def answer(detail: Detail, tables: Tables) -> list[str]:
    """Of the pooled fish, and then whether groups differ."""
    s, sample, _ = detail
    rows = _pooled(tables)
    counts, sentences = tables["fits"].iloc[0], []

    def told(name: str, unit: str | None) -> str:
        row = rows.loc[name]
        span = ROUGH.span(row.low, row.high)
        value = f"{ROUGH.text(row.estimate)} {unit or ''}".strip()
        return value + (f" ({100 * s.confidence:g}% interval {span})" if span else "")

    if counts.status == "fitted":
        sentences.append(
            f"The {counts.aged:,} aged fish grow towards L∞ = {told('l_inf', sample.length_unit)}, "
            f"with K = {told('k', 'a year')}."
        )
    elif counts.aged:
        sentences.append(
            f"The {counts.aged:,} aged fish give no growth curve, as a warning explains."
        )
    if np.isfinite(counts.mean_factor):
        text = f"goes as length to the power {told('b', None)}."
        sentences = [f"{sentences[0][:-1]}; weight {text}" if sentences else f"Weight {text}"]
    tests = tables.get("comparisons", pd.DataFrame(columns=["shared", "p"]))
    verdicts = []
    for row in tests[(tests.shared == "all") & tests.p.notna()].itertuples():
        verdict = "differs" if row.p < 1 - s.confidence else "shows no clear difference"
        p = "p < 0.001" if row.p < 0.001 else f"p = {row.p:.2g}"
        verdicts.append(f"{CURVES[str(row.curve)]} {verdict} ({p})")
    if verdicts:
        sentences.append(f"By {' and '.join(sample.by)}, {', and '.join(verdicts)}.")
    doubt = (
        "Errors in ageing, and gear that takes only the larger young fish, could change it most."
    )
    if counts.status != "fitted":
        doubt = "Weight holds only over the lengths that were weighed."
        doubt = (
            doubt if np.isfinite(counts.mean_factor) else "More ages, old and young, may give one."
        )
    return [*sentences, doubt]


def headline(detail: Detail, tables: Tables) -> list[str]:
    s, every = detail.settings, tables["estimates"]
    rows = every[:_MOST_ROWS]
    cells = {
        "Group": rows.group,
        "Parameter": rows.parameter.map(parameter_names(detail.sample)),
        "Estimate": ROUGH.texts(rows.estimate, "none"),
        f"{100 * s.confidence:g}% interval": list(map(ROUGH.span, rows.low, rows.high)),
    }
    more = ["estimates.csv has the other groups."] if len(every) > len(rows) else []
    return [titled(s.title, "growth"), *aligned(cells), *more]


def key_numbers(tables: Tables) -> dict[str, float]:
    """Of the pooled fish."""
    return dict(_pooled(tables).estimate)


def _pooled(tables: Tables) -> pd.DataFrame:
    rows = tables["estimates"]
    return rows[rows.group == POOLED].set_index("parameter")


def _named(group: object) -> str:
    return "the whole sample" if group == POOLED else f"group {group}"


def failures(sample: Sample, fits: pd.DataFrame) -> Iterator[str]:
    for group, fit in fits.iterrows():
        if sample.fish.age.count() and np.isnan(fit.l_inf):
            yield f"No growth curve for {_named(group)}: {_CAUSES[Outcome(int(fit.outcome))]}."
        if sample.fish.weight.count() and np.isnan(fit.b):
            yield (
                f"No length-weight curve for {_named(group)}: it needs three weighed fish, of more "
                "than one length."
            )


def warnings(detail: Detail, tables: Tables) -> list[str]:
    found = [*map(Serious, failures(detail.sample, detail.fits)), *_outliers(detail)]
    doubts: dict[str, list[str]] = {}
    for row in tables["fits"].to_dict("records"):
        for text, figure in _doubts(detail, row):
            where = f" in {_named(row['group'])}" if detail.sample.groups else ""
            doubts.setdefault(text, []).append(figure + where)
    found += [text.format(listed(cases, 8)) for text, cases in doubts.items()]
    if "comparisons" in tables and tables["comparisons"].p.isna().any():
        found.append("A test between groups is blank where the fit with a shared value failed.")
    if detail.fits.l_inf.drop(POOLED).count() > MOST_GROUPS:
        found.append(f"With over {MOST_GROUPS} groups, only the whole curves are compared.")
    return found


def _doubts(detail: Detail, row: dict) -> Iterator[tuple[str, str]]:
    """Each warning with a place for its figures, and this group's."""
    s = detail.settings
    fit, fish = detail.fits.loc[row["group"]], detail.sample.of(row["group"]).dropna(subset="age")
    if row["status"] == "fitted":
        if (share := row["failed_resamples"] / s.resamples) > (1 - s.confidence) / 2:
            text = (
                "Many resamples fit no curve ({}), and the intervals leave them out. The sample "
                "does not really bound L∞ or K."
            )
            yield text, percent(share)
        if (reached := residuals.expected_length(fish.age.max(), fit) / fit.l_inf) < 0.75:
            text = (
                "At the oldest age the curve is far short of L∞ ({}), so L∞ and K are "
                "extrapolations. Do not use them for mortality or spawning potential."
            )
            yield text, f"{percent(reached)} of it"
        if (born := residuals.expected_length(np.zeros(1), fit)[0] / fit.l_inf) > 0.5:
            text = (
                "At age 0 the curve is over half of L∞ ({}). Young fish are missing, or only the "
                "largest of them were caught, which makes K too low. Consider holding model.t0."
            )
            yield text, percent(born)
        if row["aged"] < _FEW_FISH:
            yield "Few fish were aged ({}), so the intervals are too narrow.", str(row["aged"])
    if abs(fit.b - 3) > 1:
        yield "The power b is far from 3 ({}). Check the weights and their units.", amount(fit.b)


def _outliers(detail: Detail) -> Iterator[str]:
    sample = detail.sample
    for what, part in ((residuals.of_length, "age"), (residuals.of_log_weight, "weight")):
        rows = []
        for group in sample.groups or [POOLED]:
            fish = sample.of(group)
            off = what(fish, detail.fits.loc[group]).abs()
            scatter = np.sqrt(residuals.squares(fish, off) / max(fish["count"][off >= 0].sum(), 1))
            rows += list(fish.row[off > max(_FAR * scatter, 1e-6)])
        if rows:
            yield (
                f"{sample.name}: in these rows, length and {part} are over {_FAR} standard "
                f"deviations from the curve: {listed(sorted(rows))}. They were used; check them."
            )
