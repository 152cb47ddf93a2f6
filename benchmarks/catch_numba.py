"""The baseline for solves: the engines' own steps in Numba, on all cores, from a close guess.

Calls of exp and log have loops to themselves, so that the rest is vectorised. That is 1.6 times
as fast as solving a cell at a time. It needs an M above 0.1, as the Illex grid has.
"""

import math

import numba
import numpy as np

# All of LLVM's shortcuts but the two that would lose an infinite F.
_FAST = {"arcp", "contract", "afn", "reassoc", "nsz"}
_compiled = numba.njit(fastmath=_FAST, error_model="numpy")


@_compiled
def _final(catch, biomass, m, f):
    x, alive = catch / biomass, np.empty_like(f)
    ratio, mean_alive = m / math.expm1(m), -math.expm1(-m) / m
    for j in range(f.size):
        f[j] = math.log(1 + x[j] * ratio)
    for j in range(f.size):
        t = f[j] * (1 - mean_alive) / (2 + f[j] * (1 + mean_alive))
        f[j] *= 1 - 2 * t * (1 + t * t / 3) / (2 + f[j])
    for _ in range(2):
        for j in range(f.size):
            alive[j] = math.exp(-f[j] - m)
        for j in range(f.size):
            z, dead = f[j] + m, 1 - alive[j]
            excess, slope = f[j] * dead - x[j] * alive[j] * z, dead * m + f[j] * z
            bend = f[j] * z * z + 2 * m * (z - dead)
            f[j] -= excess * z * slope / (slope * slope - excess * bend / 2)


@_compiled
def _initial(catch, biomass, m, f):
    odds, alive = np.where(catch < biomass, catch / (biomass - catch), 1.0), np.empty_like(f)
    for j in range(f.size):
        f[j] = math.log(1 + odds[j])
    for j in range(f.size):
        least = odds[j] * m
        f[j] = (
            least + f[j] + math.sqrt((least - f[j]) ** 2 + 4 * least * f[j] / (1 + m + 4 * f[j]))
        ) / 2
    for _ in range(2):
        for j in range(f.size):
            alive[j] = math.exp(-f[j] - m)
        for j in range(f.size):
            z, dead, spared = f[j] + m, 1 - alive[j], odds[j] * alive[j]
            excess = f[j] * (dead - spared) - odds[j] * m
            slope = (dead - spared) * dead + spared * z
            bend = spared * (2 * dead - z * (1 + alive[j]))
            f[j] -= excess * dead * slope / (slope * slope - excess * bend / 2)
    for j in range(f.size):
        f[j] = f[j] if catch < biomass[j] else np.inf


@numba.njit(parallel=True)
def solve(from_initial, catch, biomass, ms, out):
    """Fills ``out`` with F. It and ``biomass`` are (M, cells)."""
    for i in numba.prange(ms.size):
        if from_initial:
            _initial(catch, biomass[i], ms[i], out[i])
        else:
            _final(catch, biomass[i], ms[i], out[i])
