"""The baseline: Newton's method on every cell in NumPy, then ``np.sort``.

It works on one M at a time, so that its arrays stay in cache, and takes no more steps than this
grid needs. It gives the risks and percentiles; the engines find the largest quotas as well.
"""

import numpy as np

from fisheries_jax.escapement.inputs import Inputs


def _final(x: np.ndarray, m: float) -> np.ndarray:
    f = np.log1p(x * (m / np.expm1(m)))
    for _ in range(4):
        z = f + m
        grown = np.expm1(z)
        f -= (f * grown - x * z) * z / (grown * m + f * z * (grown + 1))
    return f


def _initial(share: np.ndarray, m: float) -> np.ndarray:
    x = np.where(share < 1, share, 0)
    odds = x / (1 - x)
    f = np.minimum(odds * m + np.log1p(odds), odds * (m / -np.expm1(-m)))
    for _ in range(4):
        z = f + m
        dead = -np.expm1(-z)
        gap = dead - x
        f -= (f * gap - x * m) * dead / (gap * dead + x * z * (1 - dead))
    return np.where(share < 1, f, np.inf)


def _quantiles(ascending: np.ndarray, levels: np.ndarray, transform=lambda x: x) -> np.ndarray:
    place = (levels * (ascending.size - 1)).round(6)
    low, high = (transform(ascending[side(place).astype(int)]) for side in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, low + place % 1 * (high - low))


def numpy_sweep(inputs: Inputs, basis: str) -> dict[str, np.ndarray]:
    survey, q, v, ms = map(np.asarray, inputs.grid)
    escapement, f_over_m, joint = map(np.asarray, inputs.thresholds)
    lost, levels = -np.log(escapement), np.array(inputs.quantiles)
    solve = _final if basis == "final_biomass" else _initial
    rows = []
    for observed, points in zip(inputs.survey.catch, survey, strict=True):
        final = (points / np.outer(q, v)[..., None]).ravel()
        held = [final] * ms.size
        if basis == "initial_biomass":
            held = [final * np.exp(_final(observed / final, m) + m) for m in ms]
        f, ratio = np.empty((2, ms.size, final.size))
        for catch in [observed, *inputs.quotas]:
            for i, m in enumerate(ms):
                f[i] = solve(catch / held[i], m)
            np.divide(f, ms[:, None], out=ratio)
            overfished = f[ratio > joint]
            ordered, ratios = f.ravel(), ratio.ravel()
            ordered.sort()
            ratios.sort()
            counts = [
                *(f.size - ordered.searchsorted(lost, "right")),
                *(f.size - ratios.searchsorted(f_over_m, "right")),
                *(np.count_nonzero(overfished > limit) for limit in lost),
            ]
            rows.append(
                {
                    "risk": np.array(counts) / f.size,
                    "f": _quantiles(ordered, levels),
                    "f_over_m": _quantiles(ratios, levels),
                    "escapement": _quantiles(ordered[::-1], levels, lambda x: np.exp(-x)),
                }
            )
    shape = (len(survey), inputs.quotas.size + 1, -1)
    return {name: np.reshape([row[name] for row in rows], shape) for name in rows[0]}
