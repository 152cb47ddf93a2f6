"""Result in, the contents of the report out."""

from typing import Any

from fisheries_jax.bycatch.scenarios import figures
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Format, Pivot, listing
from fisheries_jax.toolkit.result import Result

_AMOUNT, _WHOLE, _SHARE = Format(), Format(0), Format(2)


def document(result: Result, detail: Detail) -> Document:
    s, tables = detail.settings, result.tables
    first, last = detail.inputs.years[[0, -1]]
    main = listing(
        "Scenarios",
        f"Animals in {first}, and status: the animals in {last} over those in {first}.",
        tables["scenarios"],
        ["scenario"],
        rate=("Rate", _AMOUNT),
        initial_median=("Animals, median", _WHOLE),
        initial_mean=("Mean", _WHOLE),
        initial_cv=("CV", _SHARE),
        status_low=("Status, 2.5%", _SHARE),
        status_median=("Median", _SHARE),
        status_high=("97.5%", _SHARE),
    )
    described = {
        f"Scenario {row.scenario}": _scenario_assumptions(row, detail)
        for row in tables["scenarios"].itertuples()
    }
    charts, more_charts = figures.charts(tables, detail)
    return Document(
        title=result.headline[0],
        answer=[
            f"Each scenario asks how many animals there must have been in {first}, for nets with "
            f"its entanglement rate to leave those estimated in {s.abundance.year}. {RATE}"
        ],
        answer_table=main,
        explanation=[
            *(line for line in result.headline[2:] if not line.startswith(" ")),
            "The scenarios are assumptions: one abundance estimate cannot choose between them.",
        ],
        pivots=[main, *_rate_pivots(tables, detail), *_outlook_pivots(tables, detail)],
        summary_charts=charts,
        more_charts=more_charts,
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


def _rate_pivots(tables: Tables, detail: Detail) -> list[Pivot]:
    pivots, first = [], detail.inputs.years[0]
    if "observed_rates" in tables:
        rates = tables["observed_rates"]
        pivots.append(
            listing(
                "Observed rates",
                f"Rates from {rates.captures[0]} observed captures, with exact 95% intervals.",
                rates,
                ["abundance_source", "strata"],
                rate=("Rate", _AMOUNT),
                low=("Low", _AMOUNT),
                high=("High", _AMOUNT),
            )
        )
    if "calibration" in tables:
        pivots += [
            listing(
                "Calibration",
                f"The areas in {first}, as calibrated with λ = {detail.inputs.max_growth:g}.",
                tables["calibration"],
                ["area"],
                rate=("Rate", _AMOUNT),
                initial_abundance=("Animals", Format(1)),
                share=("Share", Format(3)),
            ),
            listing(
                "Sensitivity",
                "How the calibrated rate moves with each input. An elasticity is its change, in "
                "percent, for a rise of 1% in the input.",
                tables["calibration_sensitivity"].fillna({"area": ""}),
                ["parameter", "area"],
                value=("Value", _AMOUNT),
                derivative=("Derivative", _AMOUNT),
                elasticity=("Elasticity", Format(3)),
            ),
        ]
    return pivots


def _outlook_pivots(tables: Tables, detail: Detail) -> list[Pivot]:
    pivots = [
        listing(
            "Potential removal",
            "Potential biological removal, in animals a year: N_min × R_max / 2 × recovery factor.",
            tables["pbr"],
            ["year"],
            abundance=("Animals", _AMOUNT),
            n_min=("N_min", _AMOUNT),
            r_max=("R_max", _AMOUNT),
            recovery_factor=("Recovery factor", _SHARE),
            pbr=("Removal", Format(down=True)),
        )
    ]
    if "projection" in tables:
        end = tables["projection"].year.max()
        level = detail.settings.projection.recovery_level
        pivots.append(
            listing(
                "Projection",
                f"The population in {end}, if effort stays at a multiple of the last year's.",
                tables["projection"].query("year == @end"),
                ["scenario", "effort_multiple"],
                abundance_median=("Animals, median", _WHOLE),
                status_low=("Status, 2.5%", _SHARE),
                status_median=("Median", _SHARE),
                status_high=("97.5%", _SHARE),
                recovery_probability=(f"Chance of {level:g} or more", _SHARE),
            )
        )
    return pivots
