"""The answer and its caveats, in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.length_spr.inputs import Inputs
from fisheries_jax.length_spr.model import MOST_F_OVER_M, REACH, Fitted
from fisheries_jax.length_spr.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.text import ROUGH, aligned, amount, percent, titled

_FEW_FISH = 100
_MISFIT = 0.1


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs
    best: Fitted
    resamples: pd.DataFrame


def parameter_names(unit: str | None) -> dict[str, str]:
    after = f" ({unit})" if unit else ""
    return {
        "spr": "Spawning potential ratio",
        "f_over_m": "F/M",
        "selectivity_50": f"Length at 50% selection{after}",
        "selectivity_95": f"Length at 95% selection{after}",
    }


def carried(detail: Detail) -> str:
    """The errors that the intervals hold."""
    s, saved = detail.settings, detail.inputs.saved
    if saved is None:
        return "the sample's error alone, with L∞ and M/K taken as exact"
    if "m" in saved.estimate:
        return "the errors of the sample, growth and M"
    return (
        f"the errors of the sample and growth, with {'M' if s.natural_mortality else 'M/K'} exact"
    )


def answer(detail: Detail, tables: Tables) -> list[str]:
    s, spr = detail.settings, tables["estimates"].iloc[0]
    side = "below" if spr.estimate < s.spr_target else "at or above"
    sentences = [
        f"The stock keeps {percent(spr.estimate)} of its unfished spawning per recruit, which is "
        f"{side} the target of {percent(s.spr_target)}."
    ]
    if detail.resamples.spr.count():
        share = key_numbers(detail)["probability_below_target"]
        sentences.append(
            f"It is below the target in {percent(share)} of resamples, which carry "
            f"{carried(detail)}."
        )
    if (changed := tables["sensitivity"].spr[:2]).notna().all():
        low, high = map(percent, changed)
        sentences.append(f"With L∞ 5% lower it would keep {low}, and 5% higher, {high}.")
    return sentences


def headline(detail: Detail, tables: Tables) -> list[str]:
    s, rows = detail.settings, tables["estimates"]
    cells = {
        "": rows.parameter.map(parameter_names(detail.inputs.length_unit)),
        "Estimate": ROUGH.texts(rows.estimate),
        f"{100 * s.confidence:g}% interval": list(map(ROUGH.span, rows.low, rows.high)),
    }
    title = titled(s.title, "spawning potential from lengths")
    return [title, *aligned(cells)]


def key_numbers(detail: Detail) -> dict[str, float]:
    below = detail.resamples.spr.dropna() < detail.settings.spr_target
    numbers = {"spr": detail.best.spr, **detail.best.fishery._asdict()}
    return {**numbers, "probability_below_target": below.mean()}


def warnings(detail: Detail, tables: Tables) -> Iterator[str]:
    inputs, best, rows = detail.inputs, detail.best, tables["lengths"]
    life, fishery, total = inputs.life, best.fishery, inputs.counts.sum()
    if fishery.f_over_m == 0:
        yield (
            "The sample has at least as many large fish as an unfished stock would, so F/M is held "
            "at 0. L∞ may be too low, or M/K too high."
        )
    elif fishery.f_over_m > 5:
        limit = ", its limit" if np.isclose(fishery.f_over_m, MOST_F_OVER_M) else ""
        yield (
            f"F/M is {amount(fishery.f_over_m, digits=2)}{limit}, which few stocks could bear. L∞ "
            "may be too high, or the gear may miss large fish."
        )
    if fishery.selectivity_50 > 0.85 * life.l_inf:
        yield "Selection is put near L∞, where it cannot be told from F/M. Both are unsure."
    gap = abs(np.cumsum(rows["count"] - rows.fitted)).max() / total
    if gap > max(_MISFIT, 1.63 / np.sqrt(inputs.fish or np.inf)):
        yield Serious(
            f"The model fits badly: the share of fish below one length is out by {percent(gap)}. A "
            "strong year class, or two gears, would do that. Do not rely on the ratio."
        )
    largest = life.l_inf * (1 + REACH * life.l_inf_cv)
    if giants := inputs.counts[inputs.edges[:-1] >= largest].sum():
        yield (
            f"Some fish ({percent(giants / total)}) are longer than any in the model, "
            f"{amount(largest)}, and play no part in the fit. L∞ may be too low."
        )
    if (share := detail.resamples.spr.isna().mean()) > 0.01:
        yield f"The fit failed in {percent(share)} of resamples, which the intervals leave out."
    if inputs.fish is None:
        yield (
            "The counts are not whole numbers, so there are no intervals. For those, give the "
            "number of fish measured in model.sample_size."
        )
    elif inputs.fish < _FEW_FISH:
        yield f"Only {inputs.fish} fish were measured, so the estimates are unsure."
    if inputs.width > life.l_inf / 12:
        yield f"Classes {amount(inputs.width)} wide are coarse beside L∞, which biases the ratio."
    if (best.at_bound | ~best.identified)[1:].any():
        yield (
            "The sample does not determine the shape of selection: it is sharper than one class, "
            "or has no rising side. Read the two lengths of selection as rough."
        )
