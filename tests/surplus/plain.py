"""The dynamic model in plain NumPy, and synthetic stocks. It shares no code with the package."""

import numpy as np
import pandas as pd


def biomass(r, k, catch, depletion=1):
    path = [k * depletion]
    for taken in catch[:-1]:
        path.append(max(path[-1] * (1 + r - r * path[-1] / k) - taken, 0))
    return np.array(path)


def likelihood(r, k, catch, indices, shared=False):
    """``indices`` is a list of arrays, with NaN for a gap."""
    path = biomass(r, k, catch)
    if path[-1] <= 0:
        return 1e9
    logs = [np.log(index / path)[~np.isnan(index)] for index in indices]
    residuals = [log - log.mean() for log in logs]
    groups = [np.concatenate(residuals)] if shared else residuals
    return sum(group.size / 2 * np.log(np.mean(group**2) + 1e-8) for group in groups)


def synthetic(r=0.4, k=5000, noise=0.0, seed=0, depletion=1):
    """25 years in which the stock is fished down and then recovers."""
    harvest = 0.8 * r * np.sin(np.linspace(0.1, 3, 25))
    path = [k * depletion]
    for rate in harvest[:-1]:
        path.append(path[-1] * (1 + r - r * path[-1] / k - rate))
    index = 0.002 * np.array(path) * np.exp(noise * np.random.default_rng(seed).normal(size=25))
    return pd.DataFrame({"year": np.arange(1990, 2015), "catch": harvest * path, "index": index})
