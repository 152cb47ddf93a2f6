"""How the best choice and its profit respond to what is not known."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array

from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import Cohort, Economics, Season, Sizes, earnings
from fisheries_jax.cohort.searches import best_season, search, search_each, season_columns, stacked
from fisheries_jax.numerics.schedule import Schedule, in_slices
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.runtime.sharding import spread

QUANTILES = {"profit_p05_usd": 0.05, "profit_p50_usd": 0.5, "profit_p95_usd": 0.95}
_BIOLOGY = ("recruits", "natural_mortality", "l_inf_mm", "k_per_year", "weight_a", "weight_b")
_PARAMETERS = (*_BIOLOGY, "recruit_length_mm", "catchability", *Economics._fields[:3])


def elasticities(inputs: Inputs, q: float, best: Season) -> pd.DataFrame:
    """Percent change in the best season's profit for 1% in each parameter; blank for a loss."""
    values = np.array([*inputs.cohort, q, *inputs.economics[:3]])
    seasons = Season(*np.array([best, inputs.reference or best]).T)
    sizes = stacked([inputs.sizes, inputs.reference_sizes])
    slopes, profit = jax.device_get(_slopes(values, seasons, sizes, inputs.life.days))
    held, reference_catch = slopes * values / [[profit if profit > 0 else np.nan], [1]]
    # Growth also moves the first day of capture, which no gradient sees.
    growth = np.isin(_PARAMETERS, ["l_inf_mm", "k_per_year", "recruit_length_mm"])
    first_caught = inputs.first_caught(inputs.sizes)
    held[growth & (first_caught > 1) & (first_caught >= np.asarray(best.opens))] = np.nan
    if inputs.reference:
        reference_first = inputs.first_caught(inputs.reference_sizes)
        reference_catch[growth & (reference_first > np.asarray(inputs.reference.opens))] = np.nan
    place = _PARAMETERS.index("catchability")
    # The catchability moves so as to keep the reference catch as it was.
    solved = held - held[place] * reference_catch / reference_catch[place]
    solved[place] = np.nan
    table = pd.DataFrame(
        {
            "parameter": _PARAMETERS,
            "value": values,
            "elasticity": held,
            "elasticity_recalibrated": solved if inputs.reference else np.nan,
        }
    )
    return table[table.value > 0].reset_index(drop=True)


@partial(jax.jit, static_argnames="days")
def _slopes(values: Array, seasons: Season, sizes: Any, days: int) -> tuple[Array, Array]:
    def profit_and_reference_catch(v: Array) -> tuple[Array, Array]:
        def each(season: Season, sizes: Sizes | None) -> Any:
            given = Cohort(*v[:7]), season, v[7], Economics(*v[8:])
            return earnings(*given, days=days, sizes=sizes)

        earned = jax.vmap(each)(seasons, sizes)
        return jnp.stack([earned.profit[0], earned.catch_t[1]]), earned.profit[0]

    return jax.jacfwd(profit_and_reference_catch, has_aux=True)(values)


def risk(inputs: Inputs, q: float, central: Season) -> pd.DataFrame:
    """The spread of profit: for each fleet's best season on average, and for the central choice."""
    mortality, recruits, price = inputs.multiples.values()
    growth = np.repeat(inputs.growth, mortality.size, axis=0).T
    m = inputs.cohort.natural_mortality * np.tile(mortality, len(inputs.growth))
    states = _with_growth(inputs.cohort._replace(natural_mortality=m), growth)
    # Revenue is proportional to recruits and to price, so they need no lives of their own.
    scales = np.outer(recruits, price).ravel()
    mean_price = inputs.economics.price_per_kg * scales.mean()
    economics = inputs.economics._replace(price_per_kg=mean_price)
    found = search(inputs, states, economics, q, alike=mortality.size)
    seasons = np.column_stack([np.array(found.season), np.array(central)])
    revenues = spread(
        _revenue, Season(*seasons), states, q, inputs.economics, inputs.sizes, days=inputs.life.days
    )
    costs = inputs.economics.vessel_cost * seasons[0] + inputs.economics.day_cost * seasons[1]
    rows = []
    for revenue, cost in zip(revenues, costs, strict=True):
        profit = np.outer(revenue, scales) - cost
        quantiles = np.quantile(profit, list(QUANTILES.values()))
        quantiles[[0, -1]] = ends(*quantiles[[0, -1]])
        rows.append([profit.mean(), *quantiles, (profit < 0).mean()])
    columns = dict(
        zip(["mean_profit_usd", *QUANTILES, "loss_probability"], np.array(rows).T, strict=True)
    )
    chosen_for = ["mean_profit"] * inputs.fleets.size + ["central_values"]
    return tidy({"chosen_for": chosen_for, **season_columns(inputs, Season(*seasons))}, **columns)


def _revenue(
    seasons: Season,
    states: Cohort,
    q: Array,
    economics: Economics,
    sizes: Sizes | None,
    days: int,
    schedule: Schedule,
) -> Array:
    """[season, state]"""
    by_state: Any = Season(*(jnp.expand_dims(field, -1) for field in seasons))
    count, numbers = len(by_state.vessels), jnp.size(states.natural_mortality) * days
    size = schedule.at_once(count, in_cache=count, bytes_each=8 * numbers)
    return in_slices(
        lambda some: earnings(states, some, q, economics, days=days, sizes=sizes).revenue,
        by_state,
        size,
    )


def choices(inputs: Inputs, q: float, central: Season) -> pd.DataFrame:
    """The best choice if one uncertain thing were known, and what the central choice then earns."""
    varied = list(_one_at_a_time(inputs))
    cases = [(cohort, economics) for _, _, cohort, economics in varied]
    cohorts, economics = stacked(cases)
    kept = np.asarray(
        earnings(cohorts, central, q, economics, days=inputs.life.days, sizes=inputs.sizes).profit
    )
    rows = []
    for (parameter, value, *_), found in zip(varied, search_each(inputs, cases, q), strict=True):
        season = {k: v[0] for k, v in season_columns(inputs, best_season(found)).items()}
        profit = found.earnings.profit.max()
        rows.append({"parameter": parameter, "value": value, **season, "profit_usd": profit})
    return pd.DataFrame(rows).assign(central_choice_usd=kept)


def _with_growth(cohort: Cohort, growth: np.ndarray) -> Cohort:
    l_inf, k, a, b = growth
    return cohort._replace(l_inf=l_inf, k=k, weight_a=a, weight_b=b)


def _one_at_a_time(inputs: Inputs) -> Iterator[tuple[str, float, Cohort, Economics]]:
    cohort, economics = inputs.cohort, inputs.economics
    yield "central_values", np.nan, cohort, economics
    for number, row in enumerate(inputs.growth if len(inputs.growth) > 1 else [], start=1):
        yield "growth_row", number, _with_growth(cohort, row), economics
    for name, points in inputs.multiples.items():
        for multiple in sorted({points[0], points[-1]} - {1}):
            if name == "price":
                value = economics.price_per_kg * multiple
                yield "price_per_kg", value, cohort, economics._replace(price_per_kg=value)
            else:
                value = getattr(cohort, name) * multiple
                yield name, value, cohort._replace(**{name: value}), economics
