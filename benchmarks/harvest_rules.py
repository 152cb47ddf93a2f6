"""7 rules × 50 parameters × 10,000 replicates × 50 years, beside NumPy on the same draws."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harvest_rules_numpy as plain
from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.harvest_rules.inputs import prepare
from fisheries_jax.harvest_rules.settings import Ices, Rules, Settings, Variation
from fisheries_jax.harvest_rules.simulation import UNIT, Futures, performance
from fisheries_jax.toolkit.tables import Reader

REPLICATES = 10_000
_RANGES = {"constant_catch": (0.1, 1), "constant_f": (0.1, 1.5), "hockey_stick": (0.1, 2)}
_RANGES |= {"p_star": (0.1, 3), "two_over_three": (0.1, 1), "rfb": (0.6, 1), "chr": (0.1, 1.5)}
RULES = {rule: np.linspace(*ends, 50).round(4).tolist() for rule, ends in _RANGES.items()}
STOCK = {"stock": "surplus", "r": plain.R, "k": plain.K, "initial_status": plain.START / plain.K}


def futures_of(replicates: int) -> Futures:
    groups = {"rules": Rules(**RULES), "cv": Variation(**plain.CV), "ices": Ices(plain.TRIGGER)}
    return Futures(prepare(Settings(**STOCK, **groups, replicates=replicates), Reader(), ()), 0)


def with_numpy(futures: Futures, at_once: int) -> dict[Any, Any]:
    survey, *others = futures.block(0, REPLICATES // UNIT).noise
    return plain.numpy_performance(RULES, (*np.split(survey, [4 + plain.LAG]), *others), at_once)


def measure() -> Iterator[Measurement]:
    usual, larger = futures_of(REPLICATES), futures_of(10 * REPLICATES)
    cases = usual.inputs.cases
    baselines = {size: partial(with_numpy, usual, size) for size in (250, 500, 1000, 2500)}

    def ours(futures: Futures) -> dict[str, Any]:
        return dict(performance(futures, cases))

    timed = race({"ours": partial(ours, usual), "larger": partial(ours, larger)} | baselines)
    theirs, expected = min((timed[size] for size in baselines), key=lambda each: each.seconds)
    seconds, found = timed["ours"]
    for key, rows in pd.DataFrame(found).join(cases, on="case").groupby(["rule", "metric"]):
        np.testing.assert_allclose(rows[["value", "mc_error"]].T, expected[key], 1e-7, 1e-9)
    yield Measurement("ours", seconds, "s")
    yield Measurement("NumPy, at its best size of block", theirs, "s")
    yield Measurement("against NumPy", theirs / seconds, "times", at_least=5)
    yield Measurement(
        "ten times the replicates", timed["larger"].seconds / seconds, "times", at_most=11
    )
    for replicates in (REPLICATES, 10 * REPLICATES):
        settings = STOCK | {"rules": RULES, "replicates": replicates}
        peak = peak_memory(f"import fisheries_jax as f; f.run('harvest_rules', **{settings!r})")
        yield Measurement(f"the study's memory at {replicates:,} replicates", peak, "GB", at_most=2)
