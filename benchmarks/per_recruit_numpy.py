"""The yield surface, F_max and F_0.1 for b = 3 in vectorised NumPy, from the textbook sum.

It takes its exponentials once, solves only where there is a peak, and drops each cell from
Newton's method as it converges.
"""

import numpy as np

SIGNS = (1, -3, 3, -1)


def numpy_sweep(stocks, capture_ages, f):
    """t0 is below every capture age. The arrays are by stock, capture age and F."""
    m, _, k, t0, w_inf = (field[:, None, None] for field in stocks[:5])
    ages = capture_ages[:, None]
    span = stocks.max_age - ages
    young, ageing = np.exp(-k * (ages - t0)), np.exp(-k * span)
    left, z = np.exp(-m * span) * np.exp(-f * span), m + f
    size = w_inf * np.exp(-m * (ages - stocks.recruit_age))
    surface = sum(
        (1 - left * ageing**n) * (sign * size * young**n) * (f / (z + n * k))
        for n, sign in enumerate(SIGNS)
    )
    cells = np.stack([a.ravel() for a in np.broadcast_arrays(m, k, span, young, ageing)])
    peaked = (ages < t0 + np.log1p(3 * k / m) / k).ravel()
    tenth = _solve(cells, np.zeros(peaked.size), 0.1 * _slopes(0, *cells)[0])
    peak = np.full(peaked.size, np.nan)
    peak[peaked] = _solve(cells[:, peaked], tenth[peaked], np.zeros(peaked.sum()))
    return surface, peak.reshape(len(m), -1), tenth.reshape(len(m), -1)


def _slopes(f, m, k, span, young, ageing):
    """The first and second derivatives of yield in F."""
    left, size = np.exp(-(f + m) * span), 1
    biomass = first = second = 0
    for n, sign in enumerate(SIGNS):
        rate = 1 / (f + m + n * k)
        term = (1 - left) * rate
        slope = (span * left - term) * rate
        bend = -(span * span * left + 2 * slope) * rate
        share = sign * size
        biomass, first, second = (
            biomass + share * term,
            first + share * slope,
            second + share * bend,
        )
        left, size = left * ageing, size * young
    return biomass + f * first, 2 * first + f * second


def _solve(cells, f, target):
    f, unsettled = f.copy(), np.arange(f.size)
    for _ in range(100):
        slope, bend = _slopes(f[unsettled], *cells[:, unsettled])
        step = (slope - target[unsettled]) / bend
        f[unsettled] -= step
        unsettled = unsettled[abs(step) > 1e-8 * f[unsettled]]
        if not unsettled.size:
            break
    return f
