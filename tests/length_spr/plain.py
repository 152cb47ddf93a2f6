"""The model class by class and group by group, and SciPy's fit of it."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize


def ogive(x, half, most):
    return 1 / (1 + 19.0 ** (-(x - half) / (most - half)))


def equilibrium(l_inf, m_over_k, maturity, f_over_m, selection, edges, lag=0):
    catch, eggs = np.zeros(len(edges) - 1), np.zeros(2)
    for z in np.linspace(-2, 2, 13):
        asymptote = l_inf * (1 + 0.1 * z)
        entrants = np.full(2, np.exp(-z * z / 2))
        for place in np.flatnonzero(edges[:-1] < asymptote):
            low, high = edges[place : place + 2]
            middle = (low + high) / 2
            theta = m_over_k * (1 + np.array([f_over_m, 0]) * ogive(middle - lag, *selection))
            leavers = entrants * (max(asymptote - high, 0) / (asymptote - low)) ** theta
            held, entrants = (entrants - leavers) / theta, leavers
            catch[place] += held[0] * ogive(middle, *selection)
            eggs += held * ogive(middle, *np.multiply(maturity, asymptote / l_inf)) * middle**3
    return catch / catch.sum(), eggs[0] / eggs[1]


def fit(counts, life, edges, start):
    def objective(x):
        return -counts @ np.log(equilibrium(*life, x[0], x[1:], edges)[0] + 1e-6)

    return minimize(objective, start, method="Nelder-Mead", options={"xatol": 1e-5}).x


def simulate(seed):
    edges = np.arange(0, 74.0, 2)
    shares = equilibrium(60, 1.2, (32, 38), 1.2, (26, 32), edges)[0]
    counts = np.random.default_rng(seed).multinomial(1500, shares)
    return pd.DataFrame({"length_cm": edges[1:].astype(int) - 1, "count": counts}).query(
        "count > 0"
    )
