"""The whole assessment by sampling."""

from dataclasses import replace
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.convergence import diagnose
from fisheries_jax.numerics.production import ices_f_over_fmsy
from fisheries_jax.state_space import checks
from fisheries_jax.state_space.assessment import (
    Answer,
    Assessment,
    Catch,
    Draws,
    Influence,
    Peel,
    estimate_rows,
    hindcast_rows,
    possible_peels,
)
from fisheries_jax.state_space.bayes import model
from fisheries_jax.state_space.bayes.model import Described, Given
from fisheries_jax.state_space.inputs import Inputs, last_row
from fisheries_jax.state_space.projection import Stock, project_all
from fisheries_jax.state_space.settings import Settings
from fisheries_jax.toolkit.runtime.chains import diagnostics_table, sample
from fisheries_jax.toolkit.runtime.sharding import spread_in_float64
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.stock_draws import DRAWS
from fisheries_jax.toolkit.text import amount, percent

_DRAWS_A_CALL = 1000
_MOST_ROUGHNESS, _SLOW_WAVE = 0.8, 0.4
_MONITORED = ("r", "k", "n", "msy", "process_sd", "b_over_bmsy", "f_over_fmsy")
_RATIOS = ("b_over_bmsy", "f_over_fmsy")
# A peel gives only medians, for which a quarter of the draws and a looser R-hat will do.
_PEEL_SHARE, _ROUGH_R_HAT = 4, 1.1


class Posterior:
    """One fit's draws, with the chains end to end."""

    def __init__(self, inputs: Inputs, given: Given, sampler: Sampler, seed: int) -> None:
        starts = _starts(given, sampler.chains, np.random.default_rng(seed))
        self.drawn = sample(model.log_density, starts, given, sampler=sampler, seed=seed)
        self.described = _described(self.drawn.position.reshape(-1, starts.shape[1]), given)
        (p, x, _), r = self.described.draw, self.described.r
        count = inputs.last_catch + 1
        fmsy = r / p.n
        bmsy, biomass = p.m / fmsy, p.k[:, None] * np.exp(x[:, : count + 1])
        f = self.described.catch[:, :count] / biomass[:, :-1]
        self.following = biomass[:, -1]
        self.paths = {
            "biomass": biomass[:, :-1],
            "f": f,
            "b_over_bmsy": biomass[:, :-1] / bmsy[:, None],
            "f_over_fmsy": f / fmsy[:, None],
            "depletion": np.exp(x[:, :count]),
        }
        kept = {key: getattr(p, key) for key in ("m", "k", "n", "process_sd", "q", "index_sd")}
        self.values = kept | {"r": r, "msy": p.m, "bmsy": bmsy, "fmsy": fmsy}
        self.values |= {name: path[:, -1] for name, path in self.paths.items()}
        self.log_indices = np.median(np.log(p.q * p.k[:, None])[:, None] + x[:, :-1, None], axis=0)
        watched = [self.values[name] for name in _MONITORED]
        watched += [each[:, : len(inputs.names)] for each in (p.q, p.index_sd)]
        diverged = self.drawn.diverged
        self.diagnosis = diagnose(np.column_stack(watched).reshape(*diverged.shape, -1), diverged)

    def status(self, years: np.ndarray) -> pd.DataFrame:
        columns = {
            name + end: values[: years.size]
            for name in _RATIOS
            for end, values in zip(
                ("", "_low", "_high"), _interval(self.paths[name]).values(), strict=True
            )
        }
        return pd.DataFrame({"year": years, **columns})


def given_by(s: Settings, inputs: Inputs) -> Given:
    first_index = np.isfinite(inputs.indices).any(axis=1).argmax()
    return Given(
        inputs.observations,
        inputs.priors,
        np.float64(s.shape or np.nan),
        np.float64(s.bayes.catch_sd),
        np.bool_(s.bayes.q_prior == "uniform"),
        np.int64(0 if s.bayes.early_process_error else first_index),
        *_waves(inputs),
    )


def _waves(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """Cosines over the years of the catches, and the padding as it is."""
    count, size = inputs.last_catch + 2, len(inputs.observations.catch) + 1
    waves, roughness = np.eye(size), np.zeros(size)
    frequency = np.pi * np.arange(count) / count
    cosines = np.cos(np.outer(np.arange(count) + 0.5, frequency))
    waves[:count, :count] = cosines / np.linalg.norm(cosines, axis=0)
    roughness[:count] = _MOST_ROUGHNESS * frequency**2 / (frequency**2 + _SLOW_WAVE**2)
    return waves, roughness


def assess(s: Settings, inputs: Inputs, seed: int) -> Assessment:
    given = given_by(s, inputs)
    full = Posterior(inputs, given, s.sampler, seed)
    if not full.diagnosis.mixed.all() and full.diagnosis.worst[0] <= _ROUGH_R_HAT:
        # Chains that nearly agree need only more draws.
        full = Posterior(inputs, given, replace(s.sampler, draws=3 * s.sampler.draws), seed)
    values, years, diagnosis = full.values, inputs.years[: inputs.last_catch + 1], full.diagnosis
    each = [(key, name) for key in ("q", "index_sd") for name in inputs.names]
    found = checks.of_chains(diagnosis)
    tables = {"chains": diagnostics_table([*_MONITORED, *map(" of ".join, each)], diagnosis)}
    if not diagnosis.passed:
        return Assessment(found, tables)

    peels, hindcast = _refits(s, inputs, given, seed)
    trajectory = pd.concat(
        pd.DataFrame({"quantity": name, "time": years.astype(float), **_interval(path)})
        for name, path in full.paths.items()
    )
    p, x, _ = full.described.draw
    with np.errstate(divide="ignore"):
        log_catch = np.log(np.median(full.described.catch, axis=0))
    central = jax.tree.map(lambda part: np.median(part, axis=0)[None], p)
    residuals = spread_in_float64(model.one_step_residuals, central, given)[0]
    samples = {key: np.log(values[key]) for key in ("r", "m", "k", "n", "process_sd", "q")}
    samples |= {"index_sd": np.log(p.index_sd), "initial_depletion": x[:, 0], "depletion": x}

    rng = np.random.default_rng(seed)
    stock = Stock(values["r"], p.k, p.n, p.process_sd, full.following)
    if between := inputs.advice_year - years[-1] - 1:
        noise = rng.standard_normal((p.k.size, between, 1))
        later = spread_in_float64(project_all, np.zeros(1), stock, noise, values["f"])
        stock = stock._replace(biomass=later.biomass[0, :, -1])
    status = float(np.median(stock.biomass / values["bmsy"]))
    limit, share = values["fmsy"] * stock.biomass, float(ices_f_over_fmsy(status))
    catches = {"ices": share * limit, "fmsy": limit, "present_f": values["f"] * stock.biomass}
    # Below the trigger the rule's F falls with the stock, so the stock counts twice.
    advised = limit * (stock.biomass / values["bmsy"] if share < 1 else 1)
    kept = np.linspace(0, p.k.size, DRAWS, endpoint=False).astype(int)
    drawn = stock, *(values[name] for name in ("bmsy", "fmsy", *_RATIOS))
    answer = Answer(
        estimates=estimate_rows(inputs, {name: _interval(each) for name, each in values.items()}),
        posterior={key: (np.median(v, axis=0), v.std(axis=0)) for key, v in samples.items()},
        trajectory=trajectory.reset_index(drop=True),
        log_fitted=np.column_stack([log_catch, full.log_indices]),
        residuals=np.pad(residuals, [(0, 0), (1, 0)], constant_values=np.nan),
        peels=[Peel(0, full.status(years)), *peels],
        hindcast=hindcast,
        draws=Draws(*jax.tree.map(lambda part: part[kept], drawn), steps_a_year=1),  # type: ignore[misc]
        opening_status=status,
        catches={name: _catch(draws) for name, draws in catches.items()},
        influence=_influence(inputs, full, advised),
        samples=samples,
    )
    return Assessment(found, tables, answer, _warnings(inputs, given, full))


def _starts(given: Given, chains: int, rng: np.random.Generator) -> np.ndarray:
    """Scattered, among stocks that can supply the catches."""
    seen, priors = given.observations, given.priors
    years, count = seen.indices.shape
    shared = np.log([priors.r.median, np.nanmax(seen.catch), priors.n.median, 0.1])
    centre = np.r_[shared, np.full(count, np.log(0.2)), np.zeros(count + 2 * years + 1)]
    starts = centre + rng.uniform(-0.7, 0.7, (chains, centre.size))
    level = rng.uniform(-0.7, 0, (chains, 1))
    starts[:, model.SHARED + 2 * count : -years] = level * given.waves.sum(axis=0)
    return starts


def _described(positions: np.ndarray, given: Given) -> Described:
    """In calls of one size, so that the peels' fewer draws need no program of their own."""
    count = len(positions)
    filled = np.resize(positions, (count + -count % _DRAWS_A_CALL, positions.shape[1]))
    parts = [
        spread_in_float64(model.describe, some, given)
        for some in np.split(filled, len(filled) // _DRAWS_A_CALL)
    ]
    return jax.tree.map(lambda *each: np.concatenate(each)[:count], *parts)


def _interval(draws: np.ndarray) -> dict[str, Any]:
    quantiles = np.quantile(draws, [0.5, 0.025, 0.975], axis=0)
    return dict(zip(("estimate", "low", "high"), quantiles, strict=True))


def _catch(draws: np.ndarray) -> Catch:
    return Catch(float(np.median(draws)), float(np.log(draws).std()) if draws.all() else 0, draws)


def _refits(s: Settings, inputs: Inputs, given: Given, seed: int) -> tuple[list[Peel], Any]:
    """A peel keeps every catch, so it is a hindcast of the first indices that it drops."""
    last, sampler = last_row(inputs.indices), s.sampler
    sampler = replace(sampler, draws=max(sampler.draws // _PEEL_SHARE, min(sampler.draws, 200)))
    dropped = {by: inputs.until(inputs.last_catch, last - by) for by in range(1, s.peels + 1)}
    fits = {}
    for by in possible_peels(dropped):
        seen, priors = dropped[by]
        fit = Posterior(
            inputs, given._replace(observations=seen, priors=priors), sampler, seed + by
        )
        if fit.diagnosis.worst[0] <= _ROUGH_R_HAT:
            fits[by] = fit.status(inputs.years[: last - by + 1]), fit.log_indices[last - by + 1]
    predicted = {last - by + 1: fits[by][1] if by in fits else None for by in dropped if by <= last}
    peels = [Peel(by, fits[by][0] if by in fits else None) for by in dropped]
    return peels, hindcast_rows(inputs, predicted)


def _influence(inputs: Inputs, full: Posterior, advised: np.ndarray) -> Influence:
    """The slope of a posterior mean is its covariance with the slope of the log density."""
    slopes = full.described.data_slopes
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log([*(full.values[name] for name in _RATIOS), advised])
        found = (logs - logs.mean(axis=1, keepdims=True)) @ slopes / len(slopes)
    # The last F is itself in proportion to the last catch.
    found[1, inputs.last_catch] += 1
    return Influence(*found)


def _warnings(inputs: Inputs, given: Given, full: Posterior) -> list[str]:
    found, values = [], full.values
    tilts = np.isinf(given.priors.q.sd[: len(inputs.names)]).sum() * given.uniform_q
    # Were ln K normal, multiplying its density by K for each index would shift it by so much.
    if (factor := np.exp(tilts * np.log(values["k"]).var())) > 1.1:
        found.append(
            f"The uniform prior on each index's q favours a small stock. With "
            f"model.bayes.q_prior=log_uniform, K would be roughly {amount(factor, digits=2)} times "
            "as large, and the status may change too: run both."
        )
    lowest = model.DEPLETION_BOUNDS[0]
    held = {
        f"B/K above {lowest:g}": (full.paths["depletion"] < lowest).any(axis=1),
        f"the process error below {model.MOST_PROCESS_SD:g} (model.priors.process_sd lifts it)": (
            np.isinf(given.priors.process_sd.sd) & (values["process_sd"] > model.MOST_PROCESS_SD)
        ),
    }
    return found + [
        f"In {percent(at_bound.mean())} of draws the model's soft bound, and not the data, keeps "
        f"{what}."
        for what, at_bound in held.items()
        if at_bound.mean() > 0.05
    ]
