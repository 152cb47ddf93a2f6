"""Whether the dynamic fit's status, intervals and warnings are right, on simulated stocks.

Every stock has 25 years, so the fit compiles once for one index and once for two.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import surplus_scipy
from benchmarks.harness import Measurement
from fisheries_jax.surplus import dynamic
from fisheries_jax.surplus.estimate import Estimate
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import Series

YEARS, K, REPEATS = 25, 10_000, 10
DEPLETIONS, NOISES = (0.05, 0.2, 0.5), (0.01, 0.1, 0.3)
# How far the stock has gone towards its lowest, at the start, the quarters and the end.
SHAPES = {
    "falls": (0, 0.25, 0.5, 0.75, 1),
    "stays low": (0, 0.7, 1, 1, 1),
    "recovers": (0, 0.6, 1, 0.6, 0.2),
}
WARNINGS = {
    "start": "model.initial_depletion=",
    "runs": "for years together",
    "conflict": "indices conflict",
    "weights": "weights matter",
}


class Stock(NamedTuple):
    r: float
    catch: np.ndarray
    biomass: np.ndarray


def stock(rng: np.random.Generator, shape: str, lowest: float, start: float = 1) -> Stock:
    """With the catches that keep it to the shape, as far as its growth allows."""
    r = rng.uniform(0.2, 0.9)
    progress = np.interp(np.arange(1, YEARS + 1), np.linspace(0, YEARS - 1, 5), SHAPES[shape])
    biomass, catch = [K * start], []
    for target in K * start * (lowest / start) ** progress:
        grown = biomass[-1] * (1 + r - r * biomass[-1] / K)
        catch.append(max(grown - target, 0))
        biomass.append(grown - catch[-1])
    return Stock(r, np.array(catch), np.array(biomass[:-1]))


def observe(rng: np.random.Generator, truth: Stock, noise: float, runs: float = 0) -> np.ndarray:
    errors = rng.normal(size=YEARS)
    for year in range(1, YEARS):
        errors[year] = runs * errors[year - 1] + np.sqrt(1 - runs**2) * errors[year]
    return truth.biomass / K * np.exp(noise * errors)


def fit(truth: Stock, *indices: np.ndarray, start: float = 1) -> Estimate:
    named = {f"index {number}": index for number, index in enumerate(indices)}
    series = Series("", 2000 + np.arange(YEARS), truth.catch, named, None, None, None, {}, "t")
    return dynamic.fit(Settings(initial_depletion=float(start)), series)


def warned(found: Estimate) -> dict[str, bool]:
    return {name: any(text in w for w in found.warnings) for name, text in WARNINGS.items()}


def trial(rng: np.random.Generator, truth: Stock, noise: float, start: float = 1) -> dict:
    index = observe(rng, truth, noise)
    found, plain = fit(truth, index, start=start), surplus_scipy.fit(truth.catch, index, start)
    row = {"noise": noise, "ok": bool(found.values), "determined": plain.determined}
    row |= {"implausible": found.status == "implausible", **warned(found)}
    if found.values:
        r, k = found.values["r"], found.values["k"]
        row["shortfall"] = surplus_scipy.likelihood(r, k, truth.catch, index, start) - plain.value
        last = found.tables["biomass"].iloc[YEARS - 1]
        intervals = found.intervals | {"B/BMSY": (last.b_over_bmsy_low, last.b_over_bmsy_high)}
        true = {"r": truth.r, "k": K, "msy": truth.r * K / 4, "B/BMSY": 2 * truth.biomass[-1] / K}
        row |= {n: float(intervals[n][0] <= v <= intervals[n][1]) for n, v in true.items()}
    return row


def trials(rng: np.random.Generator) -> pd.DataFrame:
    """Stocks for which every assumption holds."""
    rows = [
        trial(rng, stock(rng, shape, lowest), noise) | {"kind": f"down to {lowest:g} K"}
        for shape, lowest, noise, _ in product(SHAPES, DEPLETIONS, NOISES, range(REPEATS))
    ]
    for noise, _ in product(NOISES, range(REPEATS)):
        rows.append(trial(rng, stock(rng, "falls", 0.97), noise) | {"kind": "hardly fished"})
        rows.append(trial(rng, stock(rng, "falls", 0.4, 0.4), noise, 0.4) | {"kind": "level"})
    return pd.DataFrame(rows)


def _share(name: str, events: pd.Series, **targets: float) -> Measurement:
    return Measurement(f"{name}, of {events.count()}", 100 * events.mean(), "%", **targets)


def _statuses(found: pd.DataFrame) -> Iterator[Measurement]:
    for (kind, noise), rows in found.groupby(["kind", "noise"], sort=False):
        yield _share(f"estimated: {kind}, noise {noise:g}", rows.ok)
    yield _share("failed though SciPy finds it determined", ~found.ok[found.determined], at_most=1)
    yield _share("estimated though SciPy does not", found.ok[~found.determined], at_most=5)
    yield _share("implausible", found.implausible)
    yield Measurement("log-likelihood below SciPy's", found.shortfall.max(), "", at_most=1e-3)
    for name in ("r", "k", "msy", "B/BMSY"):
        yield _share(f"interval covers {name}", found[name], at_least=92, at_most=98)
    yield _share("interval covers r, down to 0.05 K", found.r[found.kind == "down to 0.05 K"])
    for name in ("start", "runs"):
        yield _share(f"false warning of {name}", found[name], at_most=3)


def _warnings(rng: np.random.Generator) -> Iterator[Measurement]:
    def stocks(start: float = 1) -> list[Stock]:
        every = product(SHAPES, (0.1, 0.3), range(REPEATS // 2))
        return [stock(rng, shape, lowest, start) for shape, lowest, _ in every]

    def table(fits: list[Estimate]) -> pd.DataFrame:
        return pd.DataFrame([warned(f) | {"told": bool(f.caveats or f.reason)} for f in fits])

    for noise in (0.05, 0.2):
        found = table([fit(s, observe(rng, s, noise)) for s in stocks(start=0.5)])
        yield _share(f"start at 0.5 K, noise {noise:g}: warned", found.start)
        yield _share("  warned, told in the answer, or failed", found.start | found.told)
    found = table([fit(s, observe(rng, s, 0.1, runs=0.7)) for s in stocks() + stocks()])
    yield _share("errors correlated by 0.7: warned of runs", found.runs)
    yield _share("  warned of the start instead", found.start)
    found = table([fit(s, observe(rng, s, 0.1), observe(rng, s, 0.2)) for s in stocks() * 3])
    for name in ("conflict", "weights"):
        yield _share(f"two sound indices: false warning of {name}", found[name], at_most=3)
    creep = 1.03 ** np.arange(YEARS)
    found = table([fit(s, observe(rng, s, 0.1), creep * observe(rng, s, 0.2)) for s in stocks()])
    yield _share("one index creeps 3% a year: warned of conflict", found.conflict)


def measure() -> Iterator[Measurement]:
    yield from _statuses(trials(np.random.default_rng(0)))
    yield from _warnings(np.random.default_rng(1))
