"""The open stock by quadrature of its biomass over the season, bisection and full sorts."""

import numpy as np

from tests.escapement.plain import quantiles

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def left_and_mean(f, m, s, g):
    z = f + m - g
    t = (1 + _NODES) / 2
    gentle = np.exp(-np.clip(z, -1, 1)[..., None] * t) * _WEIGHTS / 2
    steep = np.where(abs(z) < 1, 1, z)
    a = np.where(abs(z) < 1, gentle.sum(axis=-1), -np.expm1(-steep) / steep)
    b = np.where(abs(z) < 1, (gentle * (1 - t)).sum(axis=-1), (1 - a) / steep)
    return (1 - s) * np.exp(-z) + s * a, (1 - s) * a + s * b


def caught(f, *kind):
    return f * left_and_mean(f, *kind)[1]


def first_f(has_reached, highest):
    low, high = np.full_like(highest, 1e-30), highest
    for _ in range(60):
        f = np.sqrt(low * high)
        reached = has_reached(f)
        low, high = np.where(reached, low, f), np.where(reached, f, high)
    return low


def peak(m, s, g):
    falls = first_f(
        lambda f: caught(f * 1.000001, m, s, g) < caught(f / 1.000001, m, s, g), 1e6 + 0 * m
    )
    return np.where(g > m + s, falls, 1e20)


def from_final(catch, final, *kind):
    def has_reached(f):
        left, mean = left_and_mean(f, *kind)
        return f * mean * final >= catch * left

    return first_f(has_reached, 1e20 + 0 * final) * (catch > 0)


def cells(catch, points, q, v, m, s, g):
    """Final biomass, the season's stock, the observed F and (M, s, g), on the arguments' axes."""
    q, v, *kind, points = np.meshgrid(q, v, m, s, g, points, indexing="ij")
    final = points / (q * v)
    f = from_final(catch, final, *kind)
    return final, final / left_and_mean(f, *kind)[0], f, kind


def escapement(f, *kind):
    finite = np.where(np.isinf(f), 0, f)
    return np.isfinite(f) * left_and_mean(finite, *kind)[0] / left_and_mean(0 * finite, *kind)[0]


def sweep(catches, grid, opening, quotas, thresholds, basis, levels=()):
    rows, (least, most, joint) = [], thresholds
    for observed, points in zip(catches, grid[0], strict=True):
        final, stock, f, kind = cells(observed, points, *grid[1:], *opening)
        top = np.broadcast_to(peak(*(k[:1, :1, ..., :1] for k in kind)), f.shape)
        for quota in [None, *quotas]:
            if quota is not None and basis == "final_biomass":
                f = from_final(quota, final, *kind)
            elif quota is not None:
                share = quota / stock
                f = first_f(lambda f: caught(f, *kind) >= share, top) * (quota > 0)  # noqa: B023
                f = np.where(share >= caught(top, *kind), np.inf, f)
            left, ratio = escapement(f, *kind), f / kind[0]
            risks = [*(left < t for t in least), *(ratio > t for t in most)]
            risks += [(left < t) & (ratio > joint) for t in least]
            row = {"risk": [past.mean() for past in risks], "infeasible": np.isinf(f).mean()}
            values = {"f": f, "f_over_m": ratio, "escapement": left}
            rows.append(row | {name: quantiles(each, levels) for name, each in values.items()})
    found = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    shape = (len(catches), len(quotas) + 1)
    return {name: array.reshape(*shape, *array.shape[1:]) for name, array in found.items()}
