"""Result in, the contents of the report out."""

from typing import Any

import pandas as pd

from fisheries_jax.bycatch import figures
from fisheries_jax.bycatch.effort import describe_adjustments
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE, describe
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Format, Pivot
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount

_AMOUNT, _WHOLE, _SHARE = Format(), Format(0), Format(2)


def document(result: Result) -> Document:
    detail: Detail = result._detail
    write = {"scenarios": _scenarios, "fit": _fit, "age_structured": _age_structured}
    report = write[detail.settings.analysis](result, detail)
    effort = result.tables["effort"]
    wide = effort.pivot_table("effort_km", "year", ["early_effort", "area"], sort=False)
    if not detail.inputs.has_early_years:
        wide = wide[effort.early_effort[0]]
    report.pivots.append(Pivot("Effort", "Net set, in km, as the model uses it.", wide, Format(1)))
    report.assumptions |= _shared_assumptions(detail)
    return report


def _pivot(
    name: str, caption: str, rows: pd.DataFrame, keys: list[str], **shown: tuple[str, Format]
) -> Pivot:
    """``shown`` gives the heading and format of each column to keep."""
    frame = rows.set_index(keys)[list(shown)]
    frame.columns = pd.Index([heading for heading, _ in shown.values()])
    frame.index.names = [key.replace("_", " ").capitalize() for key in keys]
    return Pivot(name, caption, frame, [number_format for _, number_format in shown.values()])


def _scenarios(result: Result, detail: Detail) -> Document:
    s, tables = detail.settings, result.tables
    first, last = detail.inputs.years[[0, -1]]
    main = _pivot(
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
    charts, more_charts = figures.scenario_charts(tables, detail)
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
            _pivot(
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
            _pivot(
                "Calibration",
                f"The areas in {first}, as calibrated with λ = {detail.inputs.max_growth:g}.",
                tables["calibration"],
                ["area"],
                rate=("Rate", _AMOUNT),
                initial_abundance=("Animals", Format(1)),
                share=("Share", Format(3)),
            ),
            _pivot(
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
        _pivot(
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
            _pivot(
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


def _fit(result: Result, detail: Detail) -> Document:
    tables = result.tables
    main = _pivot(
        "Estimates",
        "Estimates with 95% intervals. An empty row is one that the fit cannot give.",
        tables["fit"].assign(quantity=[describe(row) for row in tables["fit"].itertuples()]),
        ["quantity", "area"],
        estimate=("Estimate", _AMOUNT),
        low=("Low", _AMOUNT),
        high=("High", _AMOUNT),
    )
    pivots = [
        main,
        _pivot(
            "Fit",
            "The search's result. Among fits to the same data, the lowest AIC is preferred.",
            tables["fit_status"],
            ["status"],
            deviance=("Deviance", _SHARE),
            parameters=("Parameters", _WHOLE),
            aic=("AIC", _SHARE),
        ),
    ]
    if "residuals" in tables:
        pivots.append(
            _pivot(
                "Residuals",
                "Each observation beside what the fit expects.",
                tables["residuals"].assign(
                    year=lambda t: ["" if pd.isna(y) else y for y in t.year]
                ),
                ["kind", "area", "year"],
                observed=("Observed", _AMOUNT),
                expected=("Expected", _AMOUNT),
                residual=("Residual", _SHARE),
            )
        )
    return Document(
        title=result.headline[0],
        answer=[result.headline[1]],
        answer_table=main,
        explanation=[f"{RATE} Status is abundance over that of {detail.inputs.years[0]}."],
        pivots=pivots,
        summary_charts=figures.fit_charts(tables, detail),
        assumptions={
            "Growth": f"λ is {detail.inputs.max_growth:g}. The intervals take it and the effort "
            "to be known exactly.",
            "Observations": "Surveys are independent and log-normal, with the true abundance as "
            "their median. Captures are Poisson, and observed nets are like the others.",
        },
    )


def _age_structured(result: Result, detail: Detail) -> Document:
    age, table = detail.settings.age, result.tables["age_structured"]
    first, last = detail.inputs.years[[0, -1]]
    shown = {
        "initial_abundance": (f"Animals in {first}", _WHOLE),
        "published_initial_abundance": ("Published animals", _WHOLE),
        "status": (f"{last} over {first}", _SHARE),
        "published_status": ("Published status", _SHARE),
    }
    main = _pivot(
        "Age-structured model",
        "Animals of all ages and both bands, by which of them the estimate is taken to count.",
        table.assign(catchability=table.catchability.map(amount)),
        ["counting_rule", "catchability"],
        **{k: v for k, v in shown.items() if "published" not in k or table[k].notna().any()},
    )
    by_age = result.tables["ages"].set_index("age")
    return Document(
        title=result.headline[0],
        answer=[result.headline[1]],
        answer_table=main,
        explanation=["These are single runs, which carry no uncertainty."],
        pivots=[main, Pivot("Ages", "Shares at each age; the last is a plus group.", by_age)],
        summary_charts=figures.age_charts(result.tables, detail),
        assumptions={
            "Births": "They fall in a straight line with the number of animals past their first "
            f"year, from the level that gives λ = {detail.inputs.max_growth:g} "
            "to replacement at K.",
            "Bands": f"The inshore band has {age.inshore_animal_share:.0%} of the animals and "
            f"{age.inshore_area_share:.0%} of each area. Animals mix between bands every year.",
        },
    )


def _shared_assumptions(detail: Detail) -> dict[str, str]:
    s, inputs, _ = detail
    targets = f" Only these targets count: {', '.join(s.targets)}." if s.targets else ""
    found = {
        "Population": f"Each area is closed, and at its carrying capacity K in {inputs.years[0]}."
        " Nets are the only cause of decline.",
        "Effort": f"Rows of one year and area are summed.{targets}",
    }
    if steps := describe_adjustments(s):
        found["Changes to effort"] = f"{steps[0].upper()}{steps[1:]}."
    if inputs.has_early_years:
        found["Early effort"] = (
            f"Before {inputs.first_recorded} it is the mean of the first {s.early_years} recorded "
            f"years (constant), or rises towards that from {s.ramp_from:.0%} of it (ramp)."
        ) + ("" if s.analysis == "scenarios" else f" This run uses {s.early_effort}.")
    return found
