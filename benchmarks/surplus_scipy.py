"""The dynamic Schaefer fit to one index, in NumPy and SciPy. It shares no code with the package.

It searches over r and the stock's lowest share of K, in which no ridge is narrow, and solves for K.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

R_BOUNDS, K_OVER_CATCH = (0.01, 2), (1, 1000)


class Verdict(NamedTuple):
    r: float
    k: float
    value: float
    determined: bool
    """The peak is within the bounds, and rules out the largest K and one of r's bounds."""


def shares(r, k, catch, start):
    """B/K by year. A stock that runs out goes on below 0."""
    path = [start + 0 * k]
    for taken in catch[:-1]:
        now = path[-1]
        path.append(now + r * (now > 0) * now * (1 - now) - taken / k)
    return path


def likelihood(r, k, catch, index, start):
    path = np.stack(shares(r, k, catch, start), axis=-1)
    residual = np.log(index / np.where(path > 0, path, 1))
    value = index.size / 2 * np.log(residual.var(axis=-1) + 1e-8)
    return np.where((path > 0).all(axis=-1), value, 1e9)


def fit(catch: np.ndarray, index: np.ndarray, start: float = 1) -> Verdict:
    least, most = catch.max() * np.array(K_OVER_CATCH, float)
    taken = catch.tolist()

    def capacity(r, place):
        def excess(k):
            return min(shares(float(r), k, taken, start)[1:]) - float(special.expit(place))

        if excess(most) <= 0 or excess(least) >= 0:
            return most if excess(most) <= 0 else least
        return optimize.brentq(excess, least, most, xtol=1e-300, rtol=1e-15, maxiter=500)

    def objective(log_r, place):
        return float(likelihood(np.exp(log_r), capacity(np.exp(log_r), place), taken, index, start))

    log_r, places = np.linspace(*np.log(R_BOUNDS), 60), np.linspace(-7, 7, 57)
    r, low, high = np.exp(log_r)[:, None], *np.broadcast_arrays(least, np.full((60, 57), most))
    for _ in range(58):
        k = np.sqrt(low * high)
        above = np.min(shares(r, k, taken, start)[1:], axis=0) > special.expit(places)
        low, high = np.where(above, low, k), np.where(above, k, high)
    grid = likelihood(r, high, taken, index, start)

    row, column = np.unravel_index(grid.argmin(), grid.shape)
    first = np.array([log_r[row], places[column]])
    inwards = np.array([[0, 0], [0.05 if row < 30 else -0.05, 0], [0, -0.1]])
    best = optimize.minimize(
        lambda x: objective(*x),
        first,
        method="Nelder-Mead",
        bounds=[np.log(R_BOUNDS), (-30, 30)],
        options={"xatol": 1e-5, "fatol": 1e-6, "initial_simplex": first + inwards},
    )
    best_r = np.exp(best.x[0])
    best_k = capacity(best_r, best.x[1])

    def at_bound_of_r(row):
        centre = places[grid[row].argmin()]
        return optimize.minimize_scalar(
            lambda place: objective(log_r[row], place), bounds=(centre - 0.25, centre + 0.25)
        ).fun

    freedom = index.size - 3
    limit = best.fun + index.size / 2 * np.log1p(stats.f.ppf(0.95, 1, freedom) / freedom)
    every_r = np.geomspace(*R_BOUNDS, 500)
    largest_k = likelihood(every_r, np.full(500, most), taken, index, start).min()
    inside = not np.isclose([[best_r], [best_k]], [R_BOUNDS, (least, most)], rtol=1e-4).any()
    determined = inside and largest_k > limit and max(at_bound_of_r(0), at_bound_of_r(-1)) > limit
    return Verdict(best_r, best_k, best.fun, bool(determined))
