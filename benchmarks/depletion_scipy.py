"""Synthetic seasons, and their fit in NumPy and SciPy. It shares no code with the package."""

from collections.abc import Mapping
from math import exp

import numpy as np
import pandas as pd
from scipy import optimize


def simulate(
    rng: np.random.Generator,
    effort: np.ndarray,
    *,
    n0: float = 5000,
    pulses: Mapping[int, float] | None = None,
    m: float = 0.04,
    k: float = 0.002,
    beta: float = 1,
    noise: float = 0.15,
    correlation: float = 0,
) -> pd.DataFrame:
    """Period, catch and effort; and the true escapement and its share, after each catch."""
    stock = unfished = n0 * exp(-m)
    rows, error = [], rng.normal()
    for period, fished in enumerate(effort, start=1):
        recruits = (pulses or {}).get(period, 0)
        stock, unfished = stock + recruits, unfished + recruits
        error = correlation * error + (1 - correlation**2) ** 0.5 * rng.normal()
        catch = min(k * fished * stock**beta * exp(noise * error), 0.99 * stock) * exp(-m / 2)
        stock, unfished = stock * exp(-m) - catch * exp(-m / 2), unfished * exp(-m)
        rows.append((period, catch, fished, stock, stock / unfished))
    return pd.DataFrame(rows, columns=["period", "catch", "effort", "left", "share"])


def example() -> pd.DataFrame:
    """The preset's season: 180 million squid, and 110 million more in week 8."""
    rng = np.random.default_rng(0)
    effort = rng.integers(70, 112, 16)
    season = simulate(rng, effort, n0=180e6, pulses={8: 110e6}, m=0.05, k=6.5e-4, noise=0.07)
    grams = np.linspace(38, 56, 16).round(1)
    return pd.DataFrame(
        {
            "week": season.period,
            "catch (t)": (season.catch * grams / 1e6).round(1),
            "effort (vessel days)": effort,
            "mean weight (g)": grams,
        }
    )


def numbers(n0, pulses, m, catch):
    """At the start of each period, and after the last."""
    survival, half = exp(-m), exp(-m / 2)
    path = [n0 * survival]
    for period, taken in enumerate(catch, start=2):
        path.append(path[-1] * survival - taken * half + pulses.get(period, 0))
    return np.array(path)


def residuals(logs, catch, effort, pulse, m):
    """``logs`` are of N₀, the pulse and k; then of M, α and β, if they are fitted."""
    n0, size, k, *rest = np.exp(logs).tolist()
    m, alpha, beta = rest or (m, 1, 1)
    stock = np.maximum(numbers(n0, {pulse: size}, m, catch.tolist())[:-1], 1e-9)
    return np.log(catch / (k * effort**alpha * stock**beta)) + m / 2


def fit(start, *season, method="least_squares"):
    """The logarithms at the best fit, and (n/2) ln(RSS/n) there."""

    def objective(logs):
        errors = residuals(logs, *season)
        return errors.size / 2 * np.log(errors @ errors / errors.size)

    if method == "least_squares":
        best = optimize.least_squares(residuals, start, args=season, method="lm").x
    else:
        best = optimize.minimize(objective, start, method=method).x
    return best, objective(best)
