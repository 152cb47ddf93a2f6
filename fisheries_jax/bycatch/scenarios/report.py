"""Result in, the contents of the report out."""

from collections.abc import Iterator
from typing import Any

from fisheries_jax.bycatch.projection import report as outlook
from fisheries_jax.bycatch.scenarios import figures
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE, prose
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, SHARE, Format, in_words

_HEADINGS = Headings(
    outlook.STATUS,
    initial_median=("Animals, median", ROUGH),
    initial_mean=("Mean", ROUGH),
    initial_cv=("CV", SHARE),
    initial_abundance=("Animals", Format(1)),
    share=Format(3),
    elasticity=Format(3),
    abundance="Animals",
    n_min="N_min",
    r_max="R_max",
    recovery_factor=SHARE,
    pbr=("Removal", Format(down=True)),
)
_listing = _HEADINGS.listing


def document(result: Result, detail: Detail) -> Document:
    s, tables = detail.settings, result.tables
    first = detail.inputs.years[0]
    pivots = [*_scenarios(detail, tables), *_outlook(detail, tables)]
    described = {
        f"Scenario {row.scenario}": _scenario_assumptions(row, detail)
        for row in tables["scenarios"].itertuples()
    }
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            f"Each scenario asks how many animals there must have been in {first}, for nets with "
            f"its entanglement rate to leave those estimated in {s.abundance.year}. {RATE}",
            *prose(result)[1:],
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, tables)),
        assumptions={
            "Abundance": f"The {s.abundance.year} total is log-normal with mean "
            f"{tables['pbr'].abundance[0]:,.6g} and CV {s.abundance.cv:g}, in fixed shares by "
            f"area. All scenarios use the same {s.draws:,} draws.",
            **described,
        },
    )


def _scenario_assumptions(row: Any, detail: Detail) -> str:
    low, high = row.max_growth_low, row.max_growth_high
    parts = [f"λ uniform from {low:g} to {high:g}" if low < high else f"λ {low:g}"]
    if detail.inputs.has_early_years:
        parts.append(f"{row.early_effort} early effort")
    parts.append("rate drawn from its Poisson uncertainty" if row.uncertain_rate else "rate fixed")
    return f"{'; '.join(parts)}."


def _scenarios(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    first, last = detail.inputs.years[[0, -1]]
    caption = f"Animals in {first}, and status: the animals in {last} over those in {first}."
    shown = ["rate", "initial_median", "initial_mean", "initial_cv", *outlook.STATUS]
    yield _listing("Scenarios", caption, tables["scenarios"], ["scenario"], *shown)
    if "observed_rates" in tables:
        rows, by = tables["observed_rates"], ["abundance_source", "strata"]
        rows = rows.assign(strata=rows.strata.map(in_words))
        caption = f"Rates from {rows.captures[0]} observed captures, with exact 95% intervals."
        yield _listing("Observed rates", caption, rows, by, "rate", "low", "high")
    if "calibration" in tables:
        caption = f"The areas in {first}, as calibrated with λ = {detail.inputs.max_growth:g}."
        shown = ["rate", "initial_abundance", "share"]
        yield _listing("Calibration", caption, tables["calibration"], ["area"], *shown)
        caption = (
            "How the calibrated rate moves with each input. An elasticity is its change, in "
            "percent, for a rise of 1% in the input."
        )
        rows, by = tables["calibration_sensitivity"].fillna({"area": ""}), ["parameter", "area"]
        rows = rows.assign(parameter=rows.parameter.map(in_words))
        yield _listing("Sensitivity", caption, rows, by, "value", "derivative", "elasticity")


def _outlook(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    caption = (
        "Potential biological removal, in animals a year: N_min × R_max / 2 × recovery factor."
    )
    yield _listing("Potential removal", caption, tables["pbr"].drop(columns="cv"), ["year"])
    yield from outlook.pivots(detail, tables)
