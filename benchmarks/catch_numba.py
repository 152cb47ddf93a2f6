"""The baseline for solves: Numba on all cores, from a close guess, stopping when a cell settles."""

import math

import numba
import numpy as np

# All of LLVM's shortcuts but the two that would lose an infinite F.
_FAST = {"arcp", "contract", "afn", "reassoc", "nsz"}
_scalar = numba.njit(fastmath=_FAST, error_model="numpy", inline="always")
# A step cubes the error, so the cell is exact after one this small.
_SETTLED = 3e-5


@_scalar
def _fates(z):
    alive = math.exp(-z)
    return alive, 1 - alive if z > 0.1 else -math.expm1(-z)


@_scalar
def _final(x, m, ratio):
    f = math.log(1 + x * ratio)
    for _ in range(20):
        z = f + m
        alive, dead = _fates(z)
        excess, slope = f * dead - x * alive * z, dead * m + f * z
        bend = f * z * z + 2 * m * (z - dead)
        step = excess * z * slope / (slope * slope - excess * bend / 2)
        f -= step
        if abs(step) <= _SETTLED * f:
            break
    return f


@_scalar
def _initial(odds, m, survival):
    f = odds * m + math.log(1 + odds * survival * (1 + m / 2) / (1 + odds * m))
    for _ in range(20):
        z = f + m
        alive, dead = _fates(z)
        spared = odds * alive
        excess, slope = f * (dead - spared) - odds * m, (dead - spared) * dead + spared * z
        bend = spared * (2 * dead - z * (1 + alive))
        step = excess * dead * slope / (slope * slope - excess * bend / 2)
        f -= step
        if abs(step) <= _SETTLED * f:
            break
    return f


@numba.njit(parallel=True, fastmath=_FAST, error_model="numpy")
def solve(from_initial, catch, biomass, ms, out):
    """Fills ``out`` with F. It and ``biomass`` are (M, cells)."""
    for i in numba.prange(ms.size):
        m = ms[i]
        ratio, survival = m / math.expm1(m), math.exp(-m)
        for j in range(biomass.shape[1]):
            held = biomass[i, j]
            if not from_initial:
                out[i, j] = _final(catch / held, m, ratio)
            elif catch < held:
                out[i, j] = _initial(catch / (held - catch), m, survival)
            else:
                out[i, j] = np.inf
