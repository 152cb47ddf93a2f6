"""On synthetic seasons: do the intervals cover, are pulses found, and is ignorance admitted?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import fisheries_jax
from benchmarks.depletion_scipy import simulate
from benchmarks.harness import Measurement
from fisheries_jax.depletion.fitter import Fitter
from fisheries_jax.depletion.inputs import prepare
from fisheries_jax.depletion.likelihood import ESCAPEMENT
from fisheries_jax.depletion.profiles import assess
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.toolkit.tables import Reader

PERIODS, N0, M, TARGET = 20, 5000, 0.04, 0.12
_AFTERWARDS = 150


def trial(seed: int, truth: dict[str, Any], **settings: Any) -> dict[str, Any]:
    """One season, which then goes on at its latest effort to show when it reaches the target."""
    rng = np.random.default_rng(seed)
    effort = rng.uniform(20, 60, PERIODS)
    effort = np.append(effort, [effort[-3:].mean()] * _AFTERWARDS)
    whole = simulate(rng, effort, n0=N0, m=M, **truth)
    given = {"natural_mortality": M, "target_share": TARGET, "refit": False} | settings
    result = fisheries_jax.run("depletion", data=whole.iloc[:PERIODS, :3], **given)
    rows = result.tables["estimates"].query("method == 'generalized'").set_index("parameter")
    above = whole.period[whole.share > TARGET].max()
    true = {
        "n0": N0,
        "escapement": whole.left[PERIODS - 1],
        "escapement_share": whole.share[PERIODS - 1],
        "target_period": above + 1 if above < effort.size else np.inf,
    }
    dates = rows[rows.status == "found"]
    real = np.array(sorted(truth.get("pulses", ())))
    is_counted = len(dates) == real.size
    return {name: rows.low[name] <= value <= rows.high[name] for name, value in true.items()} | {
        "estimated": rows.status.n0 == "ok",
        "failed": rows.status.n0 == "failed",
        "warned": bool(result._detail.failed_tests),
        "count": is_counted,
        "dates": is_counted and (dates.estimate == real).all(),
        "spanned": is_counted and ((dates.low <= real) & (real <= dates.high)).all(),
    }


_PULSE = {"pulses": {11: 2000}}
_COVERED = {
    "n0": "N0 covered",
    "escapement": "escapement covered",
    "escapement_share": "share covered",
    "target_period": "target's period covered",
}
_OTHERS = {
    "estimated": "given an estimate",
    "failed": "failed",
    "warned": "an assumption rejected",
    "count": "right number of pulses",
    "dates": "and the right dates",
    "spanned": "and dates within their intervals",
}
_SEARCH = {"find_pulses": 2}
# Name: seasons, the truth and the settings.
CASES: dict[str, tuple[int, dict[str, Any], dict[str, Any]]] = {
    "profile": (200, _PULSE, {"pulses": [11]}),
    "bootstrap": (100, _PULSE, {"pulses": [11], "intervals": "bootstrap", "resamples": 400}),
    "M fitted": (50, _PULSE, {"pulses": [11], "natural_mortality": None}),
    "hardly fished": (80, {"k": 2e-5}, {}),
    "unnamed pulse": (30, _PULSE, {}),
    "β of 0.5": (30, {"beta": 0.5, "k": 0.11, "noise": 0.1}, {}),
    "search, none": (60, {}, _SEARCH),
    "search, one": (60, _PULSE, _SEARCH),
    "search, two": (60, {"pulses": {7: 3000, 14: 2500}}, _SEARCH),
}
_MISSPECIFIED = ("unnamed pulse", "β of 0.5")


def many_at_once(efforts: int = 10, each: int = 300) -> float:
    """The profile's coverage of the escapement, on enough seasons to tell 93% from 95%."""
    rng, covered = np.random.default_rng(0), []
    for effort in rng.uniform(20, 60, (efforts, PERIODS)):
        seasons = [simulate(rng, effort, n0=N0, m=M, **_PULSE) for _ in range(each)]
        settings = Settings(data=seasons[0].iloc[:, :3], pulses=[11], natural_mortality=M)
        fitter = Fitter(settings, prepare(settings, Reader()))
        catch, left = np.array([season[["catch", "left"]] for season in seasons]).transpose(2, 0, 1)
        problems = fitter.problems([()] * each)._replace(catch=catch)
        found = assess(fitter, problems, [ESCAPEMENT])
        low, high = found.low[:, ESCAPEMENT], found.high[:, ESCAPEMENT]
        covered.append((low <= left[:, -1]) & (left[:, -1] <= high))
    return 100 * np.mean(covered)


def measure() -> Iterator[Measurement]:
    yield Measurement("profile (3,000): escapement covered", many_at_once(), "%", at_least=94)
    for number, (name, (count, truth, settings)) in enumerate(CASES.items()):
        trials = [trial(1000 * number + seed, truth, **settings) for seed in range(count)]
        shares = 100 * pd.DataFrame(trials).mean()
        # Chance alone falls short of this about once in a hundred.
        least = None if name in _MISSPECIFIED else 95 - 2.5 * (95 * 5 / count) ** 0.5
        for key, words in _COVERED.items():
            yield Measurement(f"{name} ({count}): {words}", shares[key], "%", at_least=least)
        for key in list(_OTHERS)[: None if "find_pulses" in settings else 3]:
            yield Measurement(f"{name} ({count}): {_OTHERS[key]}", shares[key], "%")
