"""The escapement model from its equations, with bisection and full sorts. It shares no code."""

import numpy as np


def caught(basis, f, m):
    z = f + m
    return f / z * (np.expm1(z) if basis == "final_biomass" else -np.expm1(-z))


def solve(basis, catch, biomass, m):
    share = catch / biomass + 0 * m
    low, high = np.full_like(share, 1e-30), np.full_like(share, 99 if basis[0] == "f" else 1e20)
    for _ in range(70):
        f = np.sqrt(low * high)
        short = caught(basis, f, m) < share
        low, high = np.where(short, f, low), np.where(short, high, f)
    impossible = (basis == "initial_biomass") & (share >= 1)
    return np.where(share == 0, 0, np.where(impossible, np.inf, low))


def quantiles(values, levels):
    ordered, found = np.sort(values, axis=None), []
    for level in levels:
        whole, part = divmod(round(level * (ordered.size - 1), 9), 1)
        low = ordered[int(whole)]
        found.append((1 - part) * low + part * ordered[int(whole) + 1] if part else low)
    return found


def cells(catch, points, q, v, m):
    """Final biomass, initial biomass and M, each shaped (q, v, M, survey points)."""
    q, v, m, points = np.meshgrid(q, v, m, points, indexing="ij")
    final = points / (q * v)
    return final, final * np.exp(solve("final_biomass", catch, final, m) + m), m


def risks(f, m, thresholds):
    escapement, f_over_m, joint = thresholds
    return [
        *((np.exp(-f) < t).mean() for t in escapement),
        *((f / m > t).mean() for t in f_over_m),
        *(((np.exp(-f) < t) & (f / m > joint)).mean() for t in escapement),
    ]


def sweep(catches, grid, quotas, thresholds, basis, levels=()):
    rows = []
    for observed, points in zip(catches, grid[0], strict=True):
        final, initial, m = cells(observed, points, *grid[1:])
        for catch in [observed, *quotas]:
            f = solve(basis, catch, final if basis == "final_biomass" else initial, m)
            rows.append(
                {
                    "risk": risks(f, m, thresholds),
                    "infeasible": np.isinf(f).mean(),
                    "f": quantiles(f, levels),
                    "f_over_m": quantiles(f / m, levels),
                    "escapement": quantiles(np.exp(-f), levels),
                }
            )
    found = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    shape = (len(catches), len(quotas) + 1)
    return {name: array.reshape(*shape, *array.shape[1:]) for name, array in found.items()}
