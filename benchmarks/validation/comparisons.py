"""Each published table, where our values for it come from, and how close they must be."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax import Result
from fisheries_jax.swept_area.model import effective_f, virtual_area

PUBLISHED = Path(__file__).parents[2] / "tests" / "published"

Presets = Callable[[str], Result]
"""Gives a preset's result by its name."""


class Check(NamedTuple):
    quantity: str
    columns: Sequence[str]
    tolerance: float
    scale: Literal["absolute", "relative", "last digit"] = "absolute"
    unit: str = ""


class Comparison(NamedTuple):
    file: str
    title: str
    keys: Sequence[str]
    ours: Callable[[Presets, pd.DataFrame], pd.DataFrame]
    """Given the published table, ours under the same column names."""
    checks: Sequence[Check]


def pairs(comparison: Comparison, presets: Presets) -> pd.DataFrame:
    """``quantity, published, ours, difference`` of every published cell; NaN where we lack it."""
    path, keys = PUBLISHED / comparison.file, list(comparison.keys)
    theirs, printed = pd.read_csv(path), pd.read_csv(path, dtype=str)
    ours = theirs[keys].merge(comparison.ours(presets, theirs), "left", keys, validate="1:1")
    parts = []
    for check in comparison.checks:
        for column in check.columns:
            given = theirs[column].notna()
            published, found = theirs[column][given], ours[column][given].astype(float)
            scale = {
                "absolute": 1,
                "relative": published.abs(),
                "last digit": printed[column][given].map(_last_digit),
            }[check.scale]
            cells = {"published": published, "ours": found}
            difference = (found - published).abs() / scale
            parts.append(pd.DataFrame(cells).assign(quantity=check.quantity, difference=difference))
    return pd.concat(parts, ignore_index=True)


def _last_digit(text: str) -> float:
    return 10.0 ** int(Decimal(text).as_tuple().exponent)


def _rows(
    preset: str, table: str, query: str | None = None, **renamed: str
) -> Callable[[Presets, pd.DataFrame], pd.DataFrame]:
    def select(presets: Presets, _: pd.DataFrame) -> pd.DataFrame:
        rows = presets(preset).tables[table]
        return (rows.query(query) if query else rows).rename(columns=renamed)

    return select


_FINAL = "basis == 'final_biomass'"
_OBSERVED = f"{_FINAL} and catch_type == 'observed'"
_R_KEYS = ["year", "vname", "catchlevel", "catchtype", "percentile"]


def _in_r_names(rows: pd.DataFrame, vname: pd.Series, **renamed: str) -> pd.DataFrame:
    catchtype = rows.catch_type.map({"observed": "Obs", "quota": "AltQuota"})
    rows = rows.assign(vname=vname, catchtype=catchtype, catchlevel=rows.catch)
    return rows.dropna(subset="vname").rename(columns=renamed)


def _manual_percentiles(presets: Presets, theirs: pd.DataFrame) -> pd.DataFrame:
    rows = presets("illex").tables["percentiles"]
    rows = rows[rows.year.isin(theirs.year)].query(_FINAL)
    names = {
        "observed initial_biomass": "B.0.catch",
        "observed f_over_m": "FMratio",
        "observed escapement": "Escapement.1",
        "quota f_over_m": "FMratio.alt",
        "quota escapement": "Escapement.alt",
    }
    vname = (rows.catch_type.astype(str) + " " + rows.variable.astype(str)).map(names)
    return _in_r_names(rows, vname, quantile="percentile", value="x")


def _manual_risks(presets: Presets, _: pd.DataFrame) -> pd.DataFrame:
    rows = presets("illex").tables["risk"].query(_FINAL)
    names = {"escapement": "Escapement.1", "f_over_m": "FMratio", "joint": "Prob.overfishing.joint"}
    return _in_r_names(rows, rows.measure.map(names), threshold="percentile", probability="h")


def _drifted_ages(presets: Presets, _: pd.DataFrame) -> pd.DataFrame:
    rows = presets("maui_age").tables["age_structured"]
    return rows.assign(
        initial_abundance=rows.drifted_initial_abundance,
        status_2004=rows.drifted_status,
        total_2004=rows.initial_abundance * rows.survey_status,
    )


def _closure_days(presets: Presets, _: pd.DataFrame) -> pd.DataFrame:
    rows = presets("swordfish_closure").tables["closures"]
    rows = rows[rows.start.str.endswith("-01")]
    return rows.assign(start_month=rows.start.str[:2].astype(int), days_closed=rows.days_rounded)


# The source's pings are confidential. One total fixes each of its tables.
SWEPT_AREA_KM2 = 2346.94
LARGEST_F = 1.2765


def _virtual_areas(_: Presets, theirs: pd.DataFrame) -> pd.DataFrame:
    with jax.enable_x64(True):
        area = virtual_area(SWEPT_AREA_KM2, theirs.efficiency.values, theirs.move_ratio.values)
    return theirs.assign(virtual_area_km2=np.asarray(area))


def _effective_f(_: Presets, theirs: pd.DataFrame) -> pd.DataFrame:
    with jax.enable_x64(True):
        f = effective_f(LARGEST_F, theirs.fished_fraction.values, theirs.density_ratio.values)
    return theirs.assign(effective_f=np.asarray(f))


_RISK = [Check("Probability", ["probability"], 1e-4)]
_PER_RECRUIT = [
    "yield_number",
    "yield_weight",
    "abundance",
    "biomass",
    "mean_weight",
    "mean_length",
]
_DAILY = ["number", "length_mm", "weight_g", "biomass_g", "catch_number", "yield_t"]

COMPARISONS = [
    Comparison(
        "illex/manual2023_stats_rows.csv",
        "Illex 2023: percentiles",
        _R_KEYS,
        _manual_percentiles,
        [Check("Biomass, F/M, escapement", ["x"], 1e-4, "relative")],
    ),
    Comparison(
        "illex/manual2023_probability_rows.csv",
        "Illex 2023: risks",
        _R_KEYS,
        _manual_risks,
        [Check("Probability", ["h"], 1e-4)],
    ),
    Comparison(
        "illex/report2022_biomass.csv",
        "Illex 2022: initial biomass",
        ["year", "quantile"],
        _rows(
            "illex_2022",
            "percentiles",
            f"{_OBSERVED} and variable == 'initial_biomass'",
            value="initial_biomass",
        ),
        [Check("Percentiles", ["initial_biomass"], 1e-4, "relative")],
    ),
    Comparison(
        "illex/report2022_escapement.csv",
        "Illex 2022: escapement",
        ["year", "quantile"],
        _rows(
            "illex_2022",
            "percentiles",
            f"{_OBSERVED} and variable == 'escapement'",
            value="escapement",
        ),
        [Check("Percentiles", ["escapement"], 6e-4)],
    ),
    Comparison(
        "illex/report2022_observed_escapement_risk.csv",
        "Illex 2022: risk by year",
        ["year", "threshold"],
        _rows("illex_2022", "risk", f"{_OBSERVED} and measure == 'escapement'"),
        [Check("Probability", ["probability"], 6e-4)],
    ),
    Comparison(
        "illex/report2022_mean_escapement_risk.csv",
        "Illex 2022: risk by quota",
        ["quota", "threshold"],
        _rows("illex_2022", "mean_risk", f"{_FINAL} and measure == 'escapement'"),
        _RISK,
    ),
    Comparison(
        "illex/report2022_mean_joint_risk.csv",
        "Illex 2022: joint risk",
        ["quota", "threshold"],
        _rows("illex_2022", "mean_risk", f"{_FINAL} and measure == 'joint'"),
        _RISK,
    ),
    Comparison(
        "maui/scenarios.csv",
        "Maui's dolphin: scenarios",
        ["scenario"],
        _rows("maui", "scenarios"),
        [
            Check("Abundance in 1970", ["initial_median", "initial_mean"], 0.03, "relative"),
            Check("Its CV", ["initial_cv"], 0.015),
            Check("Status in 2009", ["status_low", "status_median", "status_high"], 0.015),
            Check("Entanglement rate", ["rate"], 0.01, "relative"),
        ],
    ),
    Comparison(
        "maui/age_structured.csv",
        "Maui's dolphin: age model",
        ["counting_rule", "catchability"],
        _drifted_ages,
        [
            Check("K, with two inputs read back", ["initial_abundance"], 0.035, "relative"),
            Check("Status in 2004, likewise", ["status_2004"], 0.015),
            Check("All animals in 2004", ["total_2004"], 0.005, "relative"),
        ],
    ),
    Comparison(
        "swordfish/yield_per_recruit.csv",
        "Swordfish: yield per recruit",
        ["capture_age", "f"],
        _rows("swordfish", "yield_per_recruit"),
        [Check("All six columns", _PER_RECRUIT, 1e-6, "relative")],
    ),
    Comparison(
        "swordfish/total_mortality.csv",
        "Swordfish: total mortality",
        ["region", "year", "k", "cutoff_length_cm", "mean_length_cm"],
        _rows("swordfish_mortality", "total_mortality"),
        [Check("Z", ["z"], 1e-4)],
    ),
    Comparison(
        "swordfish/closure_days.csv",
        "Swordfish: closures",
        ["area", "start_month"],
        _closure_days,
        [Check("Days closed, to the nearest", ["days_closed"], 0)],
    ),
    Comparison(
        "shrimp/daily_cohort_april_opening.csv",
        "Shrimp: daily cohort",
        ["day"],
        _rows("shrimp", "cohort", "fishing == 'fixed_f' and opens == '04-01'"),
        [Check("All six columns", _DAILY, 0.5001, "last digit")],
    ),
    Comparison(
        "shrimp/scenarios.csv",
        "Shrimp: seasons",
        ["vessels", "vessel_days", "opens", "closes"],
        _rows("shrimp", "scenarios", "fishing == 'fixed_f'"),
        [
            Check("Catch", ["catch_t"], 0.6, unit="t"),
            Check("Profit", ["profit_usd"], 600, unit="USD"),
        ],
    ),
    Comparison(
        "vms/virtual_area.csv",
        "Vessel positions: virtual area",
        ["move_ratio", "efficiency"],
        _virtual_areas,
        [Check("Area", ["virtual_area_km2"], 0.1, unit="km²")],
    ),
    Comparison(
        "vms/effective_f.csv",
        "Vessel positions: F",
        ["fished_fraction", "density_ratio"],
        _effective_f,
        [Check("F on the stock", ["effective_f"], 6e-4)],
    ),
]
