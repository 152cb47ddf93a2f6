"""The report's tables, pivoted from the tidy ones."""

from collections.abc import Iterator

import pandas as pd

from fisheries_jax.escapement.inputs import REPORTED_QUANTILES
from fisheries_jax.escapement.study import Detail
from fisheries_jax.escapement.summary import describe_limit, main_threshold
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Format, Pivot

VARIABLES = {
    "initial_biomass": "Initial biomass",
    "f": "F",
    "f_over_m": "F/M",
    "escapement": "Escapement",
}
_MEASURES = {"escapement": "Escapement", "f_over_m": "F over M", "joint": "Joint"}


def with_unit(variable: str, detail: Detail) -> str:
    unit = {"initial_biomass": f" ({detail.settings.unit})", "f": " (a season)"}
    return VARIABLES[variable] + unit.get(variable, "")


def observed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """They are the same under each basis, so those of the first."""
    return table[(table.catch_type == "observed") & (table.basis == table.basis.iloc[0])]


def main_advice(tables: Tables, detail: Detail) -> Pivot:
    advice, threshold = tables["advice"], main_threshold(detail.inputs)
    rows = advice[(advice.measure == "escapement") & (advice.threshold == threshold)]
    return _advice(rows, detail, [], f"escapement below {threshold:g}")


def all_pivots(tables: Tables, detail: Detail) -> list[Pivot]:
    advice = tables["advice"]
    limits = zip(advice.measure, advice.threshold, strict=True)
    advice = advice.assign(limit=[describe_limit(detail.settings, *limit) for limit in limits])
    ratios = tables["abc_ofl"].pivot(
        index=["stock_status", "p_star"], columns="ofl_cv", values="abc_over_ofl"
    )
    return [
        _advice(advice, detail, ["limit"], "crossing the threshold"),
        Pivot(
            "ABC over OFL",
            "Acceptable biological catch as a share of the overfishing limit, by that limit's CV.",
            ratios.rename(columns="CV {:g}".format).rename_axis(["B/BMSY", "P*"]),
        ),
        *_mean_risks(tables["mean_risk"], detail),
        *_observed_risks(observed_rows(tables["risk"]), detail),
        *_percentiles(observed_rows(tables["percentiles"]), detail),
        *_medians(tables["percentiles"], detail),
    ]


def _advice(rows: pd.DataFrame, detail: Detail, lead: list[str], event: str) -> Pivot:
    index = [*lead, "stock_status", "p_star"]
    frame = rows.pivot_table("max_quota", index, "basis", "first", sort=False)
    beyond = rows[rows.beyond_quotas].groupby(index).basis.agg(list)
    if len(beyond):
        words = beyond.map(lambda bases: "both" if len(bases) > 1 else bases[0])
        frame["Beyond the quotas evaluated"] = words.reindex(frame.index).fillna("")
    return Pivot(
        "Advice",
        f"Largest quota ({detail.settings.unit}, rounded down) on each basis at which the risk of "
        f"{event}, averaged over years, is at most P*.",
        frame.rename_axis(["Threshold"] * len(lead) + ["B/BMSY", "P*"]),
        Format(down=True),
    )


def _mean_risks(mean_risk: pd.DataFrame, detail: Detail) -> Iterator[Pivot]:
    quota = f"Quota ({detail.settings.unit})"
    for measure, name in _MEASURES.items():
        rows = mean_risk[mean_risk.measure == measure]
        frame = rows.pivot(index="quota", columns=["basis", "threshold"], values="probability")
        event = describe_limit(detail.settings, measure)
        caption = f"Risk of {event}, by quota and basis, averaged over years."
        yield Pivot(f"{name} risk by quota", caption, frame.rename_axis(quota))
    rows = mean_risk[(mean_risk.measure == "infeasible") & (mean_risk.basis == "initial_biomass")]
    if rows.probability.any():
        yield Pivot(
            "Infeasible by quota",
            "Share of cells in which the quota is at least the whole starting stock, averaged "
            "over years.",
            rows.pivot(index="quota", columns="basis", values="probability").rename_axis(quota),
        )


def _observed_risks(risk: pd.DataFrame, detail: Detail) -> Iterator[Pivot]:
    for measure, name in _MEASURES.items():
        rows = risk[risk.measure == measure]
        frame = rows.pivot(index="year", columns="threshold", values="probability")
        event = describe_limit(detail.settings, measure)
        caption = f"Risk of {event}, by year, at the observed catch."
        yield Pivot(f"{name} risk by year", caption, frame.rename_axis("Year"))


def _percentiles(percentiles: pd.DataFrame, detail: Detail) -> Iterator[Pivot]:
    shown = percentiles[percentiles["quantile"].isin(REPORTED_QUANTILES)]
    for variable, name in VARIABLES.items():
        rows = shown[shown.variable == variable]
        frame = rows.pivot(index="year", columns="quantile", values="value")
        yield Pivot(
            f"{name.replace('/', ' over ')} by year",
            f"{with_unit(variable, detail)} at the observed catch: percentiles by year.",
            frame.rename(columns="{:.0%}".format).rename_axis("Year"),
            Format() if variable == "initial_biomass" else Format(3),
        )


def _medians(percentiles: pd.DataFrame, detail: Detail) -> Iterator[Pivot]:
    medians = percentiles[(percentiles["quantile"] == 0.5) & (percentiles.catch_type == "quota")]
    for variable, name in (("escapement", "escapement"), ("f_over_m", "F/M")):
        for basis, rows in medians[medians.variable == variable].groupby("basis"):
            frame = rows.pivot(index="catch", columns="year", values="value")
            note = " inf: the quota cannot be taken in half the cells or more."
            yield Pivot(
                f"Median {name.replace('/', ' over ')}, {str(basis).removesuffix('_biomass')}",
                f"Median {name} by quota and year, on the {basis} basis."
                + (note if (rows.value == float("inf")).any() else ""),
                frame.rename_axis(f"Quota ({detail.settings.unit})"),
            )
