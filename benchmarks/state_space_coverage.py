"""How often the state-space fits' 95% intervals hold the truth, on synthetic stocks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Measurement
from fisheries_jax.state_space.assessment import lognormal
from fisheries_jax.state_space.bayes.assess import Posterior, given_by
from fisheries_jax.state_space.inputs import Inputs, prepare
from fisheries_jax.state_space.laplace import refits
from fisheries_jax.state_space.laplace.fitting import first_task
from fisheries_jax.state_space.settings import Columns, Prior, Priors, Settings
from fisheries_jax.toolkit import residual_tests
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.tables import Reader

YEARS, K = 28, 50_000.0
LAPLACE_STOCKS, BAYES_STOCKS = 120, 30
QUANTITIES = ("msy", "b_over_bmsy", "f_over_fmsy")


def simulate(seed: int, steps: int = 16) -> tuple[pd.DataFrame, dict[str, float]]:
    """A Schaefer stock that is fished down and then less, with a survey and a CPUE; and its truth.

    With one step a year it follows the yearly model, and both indices are of the year's start.
    """
    rng = np.random.default_rng(seed)
    r, sd = 0.45 * np.exp(0.3 * rng.standard_normal()), rng.uniform(0.04, 0.1)
    time = np.arange(YEARS * steps) / steps
    trend = np.interp(time, [0, 14, 21, YEARS], [0.3, *rng.uniform([1.3, 0.6, 0.6], [2, 1, 1.3])])
    wander = 0.08 * rng.standard_normal(time.size).cumsum() / steps**0.5
    f = np.minimum(r / 2 * trend * np.exp(wander), 0.8)
    biomass = [0.9 * K]
    for rate, error in zip(f, sd * rng.standard_normal(time.size) / steps**0.5, strict=True):
        growth = r * (1 - biomass[-1] / K) - rate
        change = np.log1p(growth) if steps == 1 else (growth - sd**2 / 2) / steps
        biomass.append(biomass[-1] * np.exp(change + error))
    b = np.array(biomass[:-1])
    errors = np.exp([[0.08], [0.15], [0.15]] * rng.standard_normal((3, YEARS)))
    table = pd.DataFrame(
        {
            "year": 1997 + np.arange(YEARS),
            "catch_t": ((f * b).reshape(YEARS, steps).mean(axis=1) * errors[0]).round(),
            "survey": (0.004 * b[steps // 4 :: steps] * errors[1]).round(1),
            "cpue": (0.00005 * b[steps // 2 :: steps] * errors[2]).round(3),
        }
    )
    table.loc[[*range(6), 23], "survey"] = np.nan
    # Process error lowers the reference points of the model in continuous time.
    loss = (steps > 1) * sd**2 / (2 - r / 2) ** 2
    bmsy, fmsy = K / 2 * (1 - loss / (r / 2)), r / 2 - loss * (1 - r / 2)
    msy = r * K / 4 * (1 - loss * (2 - r / 2) / (r / 2))
    return table, dict(zip(QUANTITIES, (msy, b[-1] / bmsy, f[-1] / fmsy), strict=True))


def prepared(table: pd.DataFrame, **settings: Any) -> tuple[Settings, Inputs]:
    s = Settings(data=table, columns=Columns(index=["survey", "cpue"]), **settings)
    return s, prepare(s, Reader())


def _laplace(seed: int) -> dict[str, float]:
    table, truth = simulate(seed)
    _, inputs = prepared(table, index_timing=[0.25, 0.5])
    best = refits.search(first_task(inputs, None), 1, np.random.default_rng(seed)).best
    if best is None:
        return {}
    (logs, slopes), paths = best.reference, best.paths()
    found = {name: lognormal(paths[name][0][-1], paths[name][1][-1]) for name in QUANTITIES[1:]}
    found["msy"] = lognormal(logs[1], np.sqrt(best.variance(slopes[:, 1])))
    tests = residual_tests.bias, residual_tests.normality, residual_tests.autocorrelation
    ahead = refits.residuals(inputs, best).T
    least = min(test(each[np.isfinite(each)]) for each in ahead for test in tests)
    covered = {name: found[name]["low"] <= truth[name] <= found[name]["high"] for name in truth}
    return covered | {"residuals": least > 0.05}


def _bayes(seed: int) -> dict[str, float]:
    table, truth = simulate(seed, steps=1)
    s, inputs = prepared(table, fit="bayes", shape=2, priors=Priors(r=Prior(0.45, 0.3)))
    found = Posterior(inputs, given_by(s, inputs), Sampler(2, 300, 500), seed).values
    return {name: 0.025 <= (found[name] < truth[name]).mean() <= 0.975 for name in truth}


def measure() -> Iterator[Measurement]:
    for fit, check, count in (
        ("laplace", _laplace, LAPLACE_STOCKS),
        ("bayes", _bayes, BAYES_STOCKS),
    ):
        found = pd.DataFrame([check(seed) for seed in range(count)]).dropna().astype(float)
        yield Measurement(f"{fit}: stocks with an estimate, of {count}", len(found), "stocks")
        # Two standard errors below what is claimed.
        least = 95 - 200 * np.sqrt(0.95 * 0.05 / len(found))
        for name in QUANTITIES:
            yield Measurement(
                f"{fit}: covers {name}", 100 * found[name].mean(), "%", at_least=least
            )
        if "residuals" in found:
            yield Measurement(
                f"{fit}: passes all 9 residual tests", 100 * found.residuals.mean(), "%"
            )
