"""Joint draws of the rates, λ and the abundances, from a likelihood fit's intervals."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from fisheries_jax.bycatch.draws import growth_range, latin_hypercube
from fisheries_jax.bycatch.fit.intervals import Intervals, Z, fit, history_of, log_slopes
from fisheries_jax.bycatch.fit.model import Data
from fisheries_jax.bycatch.settings import Settings

# The values of λ at which the fit is repeated.
_NODES = 7


class Drawn(NamedTuple):
    rates: np.ndarray
    """[rate, draw]"""
    max_growth: np.ndarray
    abundance: np.ndarray
    """[area, draw]"""
    year: int
    """The position of that abundance's year."""


def best_known_year(data: Data) -> int:
    """The middle of the surveys. Unlike K, the abundance then depends little on the rate."""
    weights = 1 / np.log1p(np.square(data.surveys.cv))
    return round(float(np.average(data.surveys.year, weights=weights)))


def from_likelihood(
    s: Settings, data: Data, best: Any, found: Intervals, rates: int, seed: int
) -> Drawn | None:
    """None if a rate has no upper limit, or if the fit fails somewhere in λ's range."""
    year, (low, high) = best_known_year(data), growth_range(s)
    estimate, least, most = found.rates[:rates].T[..., None]
    nodes = np.unique(np.linspace(low, high, _NODES))
    centres = [_centre(s, data._replace(max_growth=float(node)), rates, year) for node in nodes]
    if not (np.isfinite(centres).all() and np.isfinite(most).all()):
        return None

    levels = latin_hypercube(seed, 1 + len(centres[0]), s.draws)
    growth = low + (high - low) * levels[0]
    centre = np.array([np.interp(growth, nodes, values) for values in np.transpose(centres)])
    slopes = np.vstack([np.eye(best.estimate.size)[:rates], log_slopes(best, data, year)])
    errors, z = _correlated(slopes @ np.nan_to_num(best.covariance) @ slopes.T, ndtri(levels[1:]))

    # Each rate's draws span its own interval. Near 0 a count's square root is what is normal.
    profiled, reach = found.profiled[:rates, None], z[:rates] / Z
    root = np.sqrt(estimate)
    root = root + abs(reach) * (np.sqrt(np.where(reach < 0, least, most)) - root)
    near_zero = np.maximum(np.maximum(root, 0) ** 2 + centre[:rates] - estimate, 0)
    ratio = np.where(profiled, 1, most) / np.where(profiled, 1, estimate)
    drawn = np.where(profiled, near_zero, centre[:rates] * ratio**reach)
    return Drawn(drawn, growth, np.exp(centre[rates:] + errors[rates:, None] * z[rates:]), year)


def _centre(s: Settings, data: Data, rates: int, year: int) -> np.ndarray:
    """The fitted rates and log abundances, or NaN."""
    found = fit(data, s.fit.starts)
    history, _, units = history_of(found, data)
    abundance = history["abundance"][year, :-1, 0]
    if not (found.identified.all() and (abundance > 0).all()):
        return np.full(rates + abundance.size, np.nan)
    return np.append(found.estimate[:rates] * units[:rates], np.log(abundance))


def _correlated(covariance: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The standard errors, and standard normal draws with the covariance's correlations."""
    errors = np.sqrt(np.diag(covariance))
    scale = np.where(errors > 0, errors, 1)
    correlation = covariance / scale / scale[:, None]
    np.fill_diagonal(correlation, 1)
    values, vectors = np.linalg.eigh(correlation)
    return errors, vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T @ normals
