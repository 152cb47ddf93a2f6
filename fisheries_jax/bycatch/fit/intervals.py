"""95% intervals for a likelihood fit, and for the history that it implies. Pure JAX."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

from fisheries_jax.bycatch.fit import model as likelihood

Z = ndtri(0.975)
# In the fit's units, a rate that would wipe out any population in its worst year.
_HIGHEST_RATE = 20.0


class Intervals(NamedTuple):
    """The last axis of each array is the estimate, the low limit and the high one."""

    rates: np.ndarray
    profiled: np.ndarray
    """[rate]: whether the limits come from the profile likelihood."""
    history: dict[str, np.ndarray]
    """[year, area and total] for abundance, captures and status."""
    expected: Any
    """The `likelihood.Prediction`."""
    rival: bool
    """Whether a search ended outside the rates' intervals, at a fit that is nearly as good."""


def fit(data: likelihood.Data, starts: int, place: int = 0, value: float = np.nan) -> Any:
    """The fit as NumPy arrays, with the parameter at ``place`` kept at ``value`` if given."""
    cells = np.asarray(data.rate_cells)
    # A spare rate, which applies nowhere, is held at a value that is clear of its bound.
    fixed = np.append(np.where(cells.any(axis=(1, 2)), np.nan, 1), np.full(cells.shape[2], np.nan))
    fixed[place] = value
    return jax.device_get(likelihood.fit(data, fixed, starts))


def intervals(best: Any, data: likelihood.Data, starts: int) -> Intervals:
    """From the Hessian, on the log scale; or from the profile, for a rate at or near 0."""
    history, expected, units = history_of(best, data)
    estimate, error = (a[: units.size] for a in (best.estimate, np.sqrt(np.diag(best.covariance))))
    rates = band(estimate, error)
    profiled = best.identified[: units.size] & ~(error < estimate)
    for place in np.flatnonzero(profiled).tolist():
        # With no captures, the first of these gives the exact Poisson limit.
        drop = -np.log(0.025) if estimate[place] == 0 else Z**2 / 2

        def excess(value: float, place: int = place, drop: float = drop) -> float:
            return np.fmin(fit(data, starts, place, value).value - best.value, 1e3) - drop

        rates[place, 1:] = _limits(excess, estimate[place])
        # The history's intervals must allow for every rate that the profile does.
        for limit in np.minimum(rates[place, 1:], _HIGHEST_RATE):
            for name, other in history_of(fit(data, starts, place, limit), data)[0].items():
                history[name][..., 1] = np.fmin(history[name][..., 1], other[..., 1])
                history[name][..., 2] = np.fmax(history[name][..., 2], other[..., 2])
    rates[~best.identified[: units.size]] = np.nan
    ends = best.start_estimates[best.start_values < best.value + Z**2 / 2, : units.size]
    rival = ((ends < rates[:, 1]) | (ends > rates[:, 2])).any()
    return Intervals(rates * units[:, None], profiled, history, expected, rival)


def _limits(excess: Callable[[float], float], estimate: float) -> tuple[float, float]:
    """The nearest crossing on each side. Far above, the likelihood can rise again."""
    # Slow to import, and most runs have no use for it.
    from scipy.optimize import brentq

    crossing = partial(brentq, excess, xtol=1e-14, rtol=1e-7)
    low = crossing(0, estimate) if estimate and excess(0) > 0 else 0
    inside, outside = estimate, max(2 * estimate, 1e-3)
    while excess(outside) <= 0:
        if outside > _HIGHEST_RATE:
            return low, np.inf
        inside, outside = outside, 2 * outside
    return low, crossing(inside, outside)


def band(value: np.ndarray, error: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        factor = np.exp(Z * error / np.where(value > 0, value, np.inf))
    return np.stack([value, value / factor, value * factor], axis=-1)


def history_of(found: Any, data: likelihood.Data) -> tuple[dict[str, np.ndarray], Any, np.ndarray]:
    """`Intervals.history` from the Hessian alone, the prediction, and the rates' units."""
    values, errors, expected, units, _ = _linearised(found, data)
    history = {name: band(values[name], errors[name]) for name in values}
    history["status"] = np.minimum(history["status"], 1)
    return history, expected, units


def log_slopes(found: Any, data: likelihood.Data, year: int) -> np.ndarray:
    """Of the logarithm of each area's abundance in one year, as [area, parameter]."""
    values, *_, slopes = _linearised(found, data)
    return slopes[year, :-1] / values["abundance"][year, :-1, None]


def _linearised(found: Any, data: likelihood.Data) -> tuple:
    covariance = _given_weak_rates(found, np.shape(data.rate_cells)[0])
    return jax.device_get(_delta_method(found.estimate, covariance, data))


def _given_weak_rates(found: Any, rates: int) -> np.ndarray:
    """The covariance, with rates near 0 held: on the log scale their errors would be absurd."""
    covariance = np.nan_to_num(found.covariance)
    weak = np.flatnonzero(np.diag(covariance)[:rates] >= found.estimate[:rates] ** 2)
    shared = covariance[weak]
    return covariance - shared.T @ np.linalg.pinv(shared[:, weak]) @ shared


@jax.jit
def _delta_method(parameters: jax.Array, covariance: jax.Array, data: likelihood.Data) -> tuple:
    def quantities(parameters: jax.Array) -> tuple[dict[str, jax.Array], tuple]:
        expected = likelihood.predict(parameters, data)
        abundance, captures = (jnp.column_stack([a, a.sum(axis=1)]) for a in expected[:2])
        values = {"abundance": abundance, "captures": captures, "status": abundance / abundance[0]}
        return values, (values, expected)

    slopes, (values, expected) = jax.jacfwd(quantities, has_aux=True)(parameters)
    errors = jax.tree.map(lambda j: jnp.sqrt(abs((j @ covariance * j).sum(axis=-1))), slopes)
    return values, errors, expected, likelihood.rate_units(data), slopes["abundance"]
