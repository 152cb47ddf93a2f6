"""The answer and its caveats, in words."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.surplus.estimate import CONFIDENCE, Estimate
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import Series
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.text import ROUGH, SHARE, amount, columns, shortened

NAMES = {"r": "r", "k": "K", "msy": "MSY"}
# Catch over biomass, in a typical year. Outside these, their units probably differ.
_CREDIBLE_HARVEST = (0.002, 10)
_STEADY = "A change in catchability over the years could alter that most."
_UNCHECKED = "No dynamic fit checks that, and a simple one overstates the MSY of a falling stock."


class Detail(NamedTuple):
    """What the wording and the report need beyond the tables."""

    settings: Settings
    series: Series
    estimates: list[Estimate]
    recruit_pairs: np.ndarray | None

    @property
    def currency(self) -> str:
        return self.settings.currency or "currency units"


def number(value: float) -> str:
    return "" if np.isnan(value) else ROUGH.text(value)


def interval(row: Any, name: str) -> str:
    low, high = getattr(row, f"{name}_low"), getattr(row, f"{name}_high")
    return ROUGH.span(low, high)


CURVES = {"beverton_holt": "Beverton-Holt", "ricker": "Ricker"}


def method_name(method: str) -> str:
    return method.replace("_effort", " on effort")


def answer(detail: Detail, tables: Tables) -> list[str]:
    good, dynamic = tables["fits"].query("status == 'ok'"), detail.estimates[-1]
    lead = "The largest sustainable catch (MSY) is"
    if good.empty:
        sound = " that can be used" * (dynamic.status == "implausible")
        return [f"No fit gives an estimate{sound}.", "The warnings say why."]
    if dynamic.status == "ok" or len(good) == 1:
        row = good.iloc[-1]
        ends = _in_brackets(interval(row, "msy"), "95% interval ")
        text = f"{ROUGH.text(row.msy)} {detail.series.unit} a year{ends}"
        text += f", by the {method_name(row.method)} fit"
    else:
        text = f"{ROUGH.extent(good.msy.min(), good.msy.max())} {detail.series.unit} a year"
        text += f", by {len(good)} simple fits"
    if dynamic.status != "ok":
        doubt = {
            "implausible": "Base no advice on the dynamic fit: its stock runs out before the "
            "catches do."
        }
        return [f"{lead} {text}.", doubt.get(dynamic.status, _UNCHECKED)]
    last = _latest(detail, tables)
    ends = _in_brackets(SHARE.span(last.b_over_bmsy_low, last.b_over_bmsy_high))
    status = f"At the start of {last.name} the stock was {last.b_over_bmsy:.2f}{ends} of BMSY"
    if np.isfinite(last.f_over_fmsy):
        ends = _in_brackets(SHARE.span(last.f_over_fmsy_low, last.f_over_fmsy_high))
        status += f", and that year's fishing {last.f_over_fmsy:.2f}{ends} of FMSY"
    return [f"{lead} {text}.", f"{status}.", *(dynamic.caveats or [_STEADY])]


def disagreement(detail: Detail, tables: Tables) -> list[str]:
    """Leaving an implausible fit out would make the methods seem to agree."""
    fitted = tables["fits"].query("status != 'given'")
    ranges = [
        f"{label} from {ROUGH.text(values.min())} to {ROUGH.text(values.max())} "
        f"(a factor of {amount(values.max() / values.min(), digits=3)})"
        for name, label in reversed(NAMES.items())
        if (values := fitted[name].dropna()).size > 1
    ]
    return [f"Between the fits, in {detail.series.unit}: {'; '.join(ranges)}."] if ranges else []


def _in_brackets(text: str, lead: str = "") -> str:
    return text and f" ({lead}{text})"


def usable(fits: pd.DataFrame) -> pd.DataFrame:
    """The rows on which advice may rest."""
    return fits[fits.status.isin(["ok", "given"])]


def key_numbers(detail: Detail, tables: Tables) -> dict[str, float]:
    fits = tables["fits"].set_index("method").reindex(["equilibrium", "difference", "dynamic"])
    return {
        **{f"{method}_msy": float(msy) for method, msy in fits.msy.items()},
        **{f"dynamic_{name}": float(fits[name]["dynamic"]) for name in ("r", "k")},
        "b_over_bmsy": float(_latest(detail, tables).b_over_bmsy)
        if "biomass" in tables
        else np.nan,
    }


def _latest(detail: Detail, tables: Tables) -> pd.Series:
    """The dynamic fit's stock in the year of the last index."""
    return tables["biomass"].set_index("year").loc[detail.estimates[-1].years[-1]]


def headline(detail: Detail, tables: Tables) -> list[str]:
    s, series, fits = detail.settings, detail.series, tables["fits"]
    rows = [["method", "status", "r", "K", "MSY", f"{CONFIDENCE:.0%} interval of MSY"]]
    rows += [
        [
            method_name(row.method),
            row.status,
            *map(number, (row.r, row.k, row.msy)),
            interval(row, "msy"),
        ]
        for row in fits.itertuples()
    ]
    lines = [
        f"{s.title + ': ' if s.title else ''}Gordon-Schaefer surplus production",
        f"{series.year[0]}-{series.year[-1]}; r a year, K and MSY in {series.unit}",
        "",
        *columns(rows),
    ]
    levels = {"MSY": "effort_msy", "maximum rent": "effort_max_rent"}
    levels |= {"open access": "effort_open_access"}
    levels = {label: name for label, name in levels.items() if usable(fits)[name].notna().any()}
    if levels:
        rows = [["method", *levels, "unit"]]
        for _, row in usable(fits).dropna(subset="effort_msy").iterrows():
            efforts = map(number, row[list(levels.values())])
            rows.append([method_name(row.method), *efforts, shortened(row.effort_unit)])
        lines += ["", "Effort at:", *columns(rows)]
    return [*lines, "", *disagreement(detail, tables)]


def warnings(detail: Detail, tables: Tables) -> list[str]:
    s, series, fits = detail.settings, detail.series, tables["fits"]
    good = fits[fits.status == "ok"]
    found: list[str] = [
        Serious(f"The {e.method} fit {'is implausible' if e.values else 'failed'}: {e.reason}.")
        for e in detail.estimates
        if e.reason
    ]
    if good.method.str.startswith("equilibrium").any():
        found.append(
            "An equilibrium fit takes each year's catch to be sustainable. It is biased for a "
            "falling stock, whose MSY and best effort it overstates." + _against_dynamic(good)
        )
    found += [warning for estimate in detail.estimates for warning in estimate.warnings]
    for _, row in good.iterrows():
        open_ended = [
            label
            for name, label in NAMES.items()
            if row[f"{name}_low"] == 0 or row[f"{name}_high"] == np.inf
        ]
        if open_ended:
            found.append(
                f"The {row.method} fit is poorly determined: the data leave the interval of "
                f"{', '.join(open_ended)} open at one end or both (shown as 0 or inf)."
            )
    if "recruitment" in tables:
        failed = tables["recruitment"].dropna(subset="reason")
        found += [
            f"The {CURVES[row.curve]} curve failed: {row.reason}." for row in failed.itertuples()
        ]
    elif series.recruits is not None:
        found.append("The recruits are not used, as a recruitment curve needs a biomass column.")
    return found + _unit_warnings(series) + _price_warnings(s, fits[fits.status != "failed"])


def _against_dynamic(good: pd.DataFrame) -> str:
    """The dynamic fit drops the assumption of equilibrium, and so tests it."""
    for dynamic in good[good.method == "dynamic"].itertuples():
        msy = good.msy[good.method.str.startswith("equilibrium")]
        if not msy.between(dynamic.msy_low, dynamic.msy_high).all():
            return (
                f" Here it gives an MSY of {' or '.join(map(amount, msy))}, where the dynamic fit, "
                f"which assumes no equilibrium, gives {amount(dynamic.msy)} "
                f"({interval(dynamic, 'msy')})."
            )
    return ""


def _unit_warnings(series: Series) -> list[str]:
    harvest = series.catch / (np.nan if series.biomass is None else series.biomass)
    if not (harvest > 0).any():
        return []
    typical = np.median(harvest[harvest > 0])
    if _CREDIBLE_HARVEST[0] <= typical <= _CREDIBLE_HARVEST[1]:
        return []
    return [
        f"The catch is typically {amount(typical, digits=2)} times the biomass. Check that they "
        "share a unit: the fits to biomass are wrong if not."
    ]


def _price_warnings(s: Settings, fits: pd.DataFrame) -> list[str]:
    if s.price is None:
        return []
    causes = {
        "it needs an effort column or model.catchability": fits.effort_msy.isna(),
        "model.effort_cost is for the effort of model.catchability, whose unit may not be the "
        "effort column's": fits.effort_msy.notna() & fits.max_rent.isna(),
        "even an unfished stock does not cover model.effort_cost. Check that model.price is for "
        "one unit of the catch column": fits.max_rent == 0,
    }
    return [
        f"No rent for {', '.join(map(method_name, fits.method[rows]))}: {cause}."
        for cause, rows in causes.items()
        if rows.any()
    ]
