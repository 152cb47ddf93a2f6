"""Settings in, Findings out."""

from collections.abc import Collection
from functools import partial

import jax
import numpy as np
import pandas as pd

from fisheries_jax.cohort import model, searches, sensitivity, stock_left, summary
from fisheries_jax.cohort.inputs import Inputs, prepare
from fisheries_jax.cohort.model import Clark, Earnings, Search, Season
from fisheries_jax.cohort.searches import best_season, season_columns
from fisheries_jax.cohort.settings import Settings
from fisheries_jax.cohort.summary import Detail
from fisheries_jax.numerics import Status
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import current_placement
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.text import amount


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader)
    q, largest_catch = _catchability(settings, inputs)
    rates = {"effort": q} | ({} if settings.fixed_f is None else {"fixed_f": settings.fixed_f})

    progress.step("Searching every fleet and season")
    found = {
        fishing: searches.search(inputs, inputs.cohort, inputs.economics, rate, fishing)
        for fishing, rate in rates.items()
    }
    best = best_season(found["effort"])
    clark = _clark(settings, inputs, q)
    optimum = [_earned(inputs, clark, form, f.season, f.earnings) for form, f in found.items()]
    day = np.arange(1, inputs.life.days + 1)
    tables = {
        **_scenarios(inputs, clark, rates, best),
        "optimum": pd.concat(optimum, ignore_index=True),
        **_surfaces(inputs, clark, q, found["effort"]),
        "clark": tidy(
            {"day": day, "date": inputs.life.labels(day)},
            unfished_biomass_t=clark.unfished_biomass_t,
            optimal_biomass_t=clark.optimal_biomass_t,
        ),
    }
    progress.step("Carrying the uncertainty through to the choice")
    tables |= {
        "elasticities": sensitivity.elasticities(inputs, q, best),
        "uncertainty": sensitivity.risk(inputs, q, best),
        "choices": sensitivity.choices(inputs, q, best),
    }
    daily = model.simulate(inputs.cohort, best, q, days=inputs.life.days, sizes=inputs.sizes)
    path = jax.device_get(daily)
    detail = Detail(settings, inputs, q, largest_catch, found, best, path, clark)
    tables["summary"] = summary.table(detail)
    return Findings(
        tables,
        summary.headline(detail, tables),
        summary.warnings(detail, tables, chosen),
        detail=detail,
        key_numbers=summary.key_numbers(detail, tables),
        answer=summary.answer(detail, tables),
    )


def _catchability(settings: Settings, inputs: Inputs) -> tuple[float, float]:
    """The catchability, and the most that the reference season could take."""
    if settings.catchability is not None:
        return settings.catchability, np.nan
    progress.step("Solving for the catchability")
    catch = settings.reference.catch_t
    solved = model.calibrate(
        inputs.cohort, inputs.reference, catch, days=inputs.life.days, sizes=inputs.reference_sizes
    )
    q, status, largest = map(float, jax.device_get(solved))
    require(
        status == Status.CONVERGED,
        f"model.reference.catch_t={catch:.15g}: no catchability reaches it. That season takes at "
        f"most {amount(largest, down=True)} t from this cohort. Check the catch, model.recruits "
        "and the growth (weights are in grams), or set model.catchability.",
    )
    return q, largest


def _clark(settings: Settings, inputs: Inputs, q: float) -> Clark:
    clark = jax.device_get(model.clark(inputs.cohort, q, inputs.economics, days=inputs.life.days))
    if settings.prices is None:
        return clark
    # His path is for one price.
    priced = ("asymptote_day", "break_even_biomass_t", "optimal_biomass_t")
    return clark._replace(**{name: getattr(clark, name) * np.nan for name in priced})


def _earned(
    inputs: Inputs, clark: Clark, fishing: str, season: Season, earned: Earnings
) -> pd.DataFrame:
    money = ("revenue", "variable_cost", "fixed_cost", "profit", "present_value")
    columns = {name + "_usd" * (name in money): v for name, v in earned._asdict().items()}
    columns |= stock_left.at_end(inputs, clark, earned.escapement)
    return tidy({"fishing": fishing, **season_columns(inputs, season)}, **columns)


def _scenarios(
    inputs: Inputs, clark: Clark, rates: dict[str, float], best: Season
) -> dict[str, pd.DataFrame]:
    """The user's seasons, or else the best one, under each form of fishing."""
    seasons = inputs.scenarios or Season(*np.array(best)[:, None])
    day = {"day": np.arange(1, inputs.life.days + 1)}
    totals, lives = [], []
    for fishing, rate in rates.items():
        simulate, earnings = (
            partial(
                function,
                inputs.cohort,
                seasons,
                rate,
                fishing=fishing,
                days=inputs.life.days,
                sizes=inputs.sizes,
            )
            for function in (model.simulate, model.earnings)
        )
        earned = jax.device_get(earnings(inputs.economics))
        totals.append(_earned(inputs, clark, fishing, seasons, earned))
        keys = {"fishing": fishing, **season_columns(inputs, seasons)}
        lives.append(tidy(keys, day, **jax.device_get(simulate())._asdict()))
    return {
        "scenarios": pd.concat(totals, ignore_index=True),
        "cohort": pd.concat(lives, ignore_index=True),
    }


def _surfaces(inputs: Inputs, clark: Clark, q: float, found: Search) -> dict[str, pd.DataFrame]:
    life, vessels = inputs.life, np.asarray(best_season(found).vessels)
    given = inputs.cohort, vessels, inputs.fishing_share, q, inputs.economics
    surface = model.profit_surface(
        *given, days=life.days, schedule=current_placement().schedule, sizes=inputs.sizes
    )
    profit = np.asarray(surface)[0]
    dates = life.labels(np.arange(1, life.days + 1))
    seasons = tidy(
        {"vessels": np.int64(vessels), "opens": dates}, {"closes": dates}, profit_usd=profit
    )
    return {
        "surface": tidy(
            {"vessels": inputs.fleets.astype(int)},
            {"opens": dates},
            closes=life.labels(found.closes_by_opening),
            profit_usd=found.profit_by_opening,
        ),
        "surface_best_fleet": seasons[seasons.profit_usd > -np.inf].reset_index(drop=True),
        "stock_left": stock_left.by_close(inputs, clark, q, float(vessels), profit),
    }
