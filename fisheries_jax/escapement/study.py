"""Settings in, Findings out."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.escapement import summary, what_if
from fisheries_jax.escapement.inputs import Inputs, prepare
from fisheries_jax.escapement.legacy import legacy_files
from fisheries_jax.escapement.model import Sweep, largest_quotas, sweep_years
from fisheries_jax.escapement.observed import Observed, axes_of, summarise_observed
from fisheries_jax.escapement.settings import Settings
from fisheries_jax.escapement.summary import Detail
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.risk_policy import abc_over_ofl
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import padded, prepare_spread, usual_size
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader, chosen)
    progress.step("Preparing the model")
    needed = dict.fromkeys([*inputs.bases, *["final_biomass"] * settings.legacy])
    # The small programs come first, so that they compile or run while the large one is prepared.
    observe = _prepare_observed(settings, inputs)
    sweepers = {basis: prepare_sweep(inputs, basis, settings.engine) for basis in needed}
    others = {"research": what_if.prepare_research(settings, inputs)}
    if inputs.is_open:
        others["open_stock"] = what_if.prepare_open_stock(settings, inputs)
    progress.step("Solving for the observed catches")
    observed = observe()
    _require_converged(inputs, observed.converged)
    swept_bases = {}
    for basis, sweep in sweepers.items():
        progress.step(f"Sweeping the quotas on the {basis} basis")
        swept_bases[basis] = sweep()
        _require_converged(inputs, swept_bases[basis].converged.all(axis=1))
    sweeps = {basis: swept_bases[basis] for basis in inputs.bases}
    risk = _stack([_risk(inputs, basis, swept) for basis, swept in sweeps.items()])
    tables = {
        "risk": risk,
        "percentiles": _stack([_percentiles(inputs, b, s, observed) for b, s in sweeps.items()]),
        "mean_risk": _mean_risk(inputs, risk),
        "advice": _advice(inputs, sweeps),
        "abc_ofl": _abc_over_ofl(inputs),
        "sensitivity": _sensitivity(inputs, observed),
        "ratios": _ratios(inputs, observed),
    }
    progress.step("Finding the largest quota under other assumptions")
    tables |= {name: table() for name, table in others.items()}
    files = legacy_files(inputs, swept_bases["final_biomass"], observed) if settings.legacy else {}
    return Findings(
        tables,
        summary.headline(settings, inputs, tables),
        summary.warnings(settings, inputs, tables["mean_risk"], observed),
        files=files,
        key_numbers=_key_numbers(inputs, tables["advice"]),
        detail=Detail(settings, inputs),
        answer=summary.answer(settings, inputs, tables),
    )


def _prepare_observed(settings: Settings, inputs: Inputs) -> Callable[[], Observed]:
    years, order, places = inputs.padded_years
    rows, f_limit = (years, inputs.survey.spring_index[order]), float(settings.f_warning)
    observe = prepare_spread(
        summarise_observed, rows, inputs.parameters, f_limit, quantiles=inputs.quantiles
    )
    return lambda: Observed(*(part[places] for part in observe()))


def prepare_sweep(inputs: Inputs, basis: str, engine: str) -> Callable[[], Sweep]:
    """`model.sweep` on all the devices, which share out the years and then the acceptable risks."""
    years, _, places = inputs.padded_years
    count = inputs.quotas.size
    quotas = padded(inputs.quotas, usual_size(count + 1) - 1), np.int32(count)
    shared = inputs.parameters, inputs.thresholds, basis == "initial_biomass"
    largest = prepare_spread(largest_quotas, inputs.p_star, years, *shared)
    by_year = prepare_spread(
        sweep_years, years, *quotas, *shared, engine=engine, quantiles=inputs.quantiles
    )

    def finish() -> Sweep:
        max_quota = largest().T
        return Sweep(*(part[places, : count + 1] for part in by_year()))._replace(
            max_quota=max_quota
        )

    return finish


def _require_converged(inputs: Inputs, converged: Any) -> None:
    years = ", ".join(map(str, inputs.survey.year[~converged]))
    require(not years, f"The catch equation has no finite solution in {years}. Check the units.")


def _stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)


def _catches(inputs: Inputs, basis: str) -> pd.DataFrame:
    """A row for each year and catch, in the model's order."""
    survey, quotas = inputs.survey, inputs.quotas
    return tidy(
        {"basis": basis, "year": survey.year},
        {"catch_type": ["observed", *["quota"] * quotas.size]},
        catch=np.column_stack([survey.catch, np.tile(quotas, (survey.year.size, 1))]),
    )


def _risk(inputs: Inputs, basis: str, swept: Sweep) -> pd.DataFrame:
    catches = _catches(inputs, basis)
    limits = _stack([inputs.limits, pd.DataFrame({"measure": ["infeasible"], "threshold": np.nan})])
    shares = np.dstack([swept.risk, swept.infeasible])
    return tidy(catches, limits, probability=shares.reshape(len(catches), -1))


def _percentiles(inputs: Inputs, basis: str, swept: Sweep, observed: Observed) -> pd.DataFrame:
    catches = _catches(inputs, basis)
    variables: dict[str, Any] = {
        "f": swept.f,
        "f_over_m": swept.f_over_m,
        "escapement": swept.escapement,
        "initial_biomass": np.broadcast_to(observed.initial_biomass[:, None], swept.f.shape),
    }
    series = tidy(catches, {"variable": list(variables)})
    values = np.stack(list(variables.values()), axis=2).reshape(len(series), -1)
    wanted = ((series.variable != "initial_biomass") | (series.catch_type == "observed")).to_numpy()
    return tidy(series[wanted], {"quantile": inputs.quantiles}, value=values[wanted])


def _mean_risk(inputs: Inputs, risk: pd.DataFrame) -> pd.DataFrame:
    quotas = risk[risk.catch_type == "quota"].rename(columns={"catch": "quota"})
    weight = inputs.survey.weight / inputs.survey.weight.mean()
    weighted = quotas.probability * weight[np.searchsorted(inputs.survey.year, quotas.year)]
    keys = ["basis", "quota", "measure", "threshold"]
    groups = quotas.assign(weighted=weighted).groupby(keys, sort=False, dropna=False)
    means = groups.agg(probability=("weighted", "mean"), median=("probability", "median"))
    # The weights' rounding must not take a certainty past 1.
    return means.clip(upper=1).reset_index()


def _advice(inputs: Inputs, sweeps: dict[str, Sweep]) -> pd.DataFrame:
    largest = np.stack([swept.max_quota for swept in sweeps.values()])
    return tidy(
        {"basis": list(sweeps)},
        inputs.limits,
        {"stock_status": inputs.stock_status, "p_star": inputs.p_star},
        max_quota=largest,
        beyond_quotas=(largest < inputs.quotas[0]) | (largest > inputs.quotas[-1]),
    )


def _key_numbers(inputs: Inputs, advice: pd.DataFrame) -> dict[str, float]:
    """The printed advice."""
    leading = advice.threshold == inputs.main_threshold()
    return {
        f"max_quota_{row.basis}_at_status_{row.stock_status:g}": row.max_quota
        for row in advice[leading & (advice.measure == "escapement")].itertuples()
    }


def _abc_over_ofl(inputs: Inputs) -> pd.DataFrame:
    return tidy(
        {"stock_status": inputs.stock_status, "p_star": inputs.p_star},
        {"ofl_cv": inputs.ofl_cv},
        abc_over_ofl=abc_over_ofl(inputs.p_star, inputs.ofl_cv),
    )


def _sensitivity(inputs: Inputs, observed: Observed) -> pd.DataFrame:
    return tidy(
        {"year": inputs.survey.year},
        {"variable": ["escapement", "log_initial_biomass"]},
        {"parameter": axes_of(inputs.parameters)},
        first_order=observed.variance_shares[..., 0],
        total=observed.variance_shares[..., 1],
    )


def _ratios(inputs: Inputs, observed: Observed) -> pd.DataFrame:
    names = ["catch_over_final_biomass", "initial_over_spring_biomass"]
    return tidy(
        {"year": inputs.survey.year},
        {"variable": names},
        {"quantile": inputs.quantiles},
        value=np.stack([getattr(observed, name) for name in names], axis=1),
    )
