"""What a reader of the answer should be warned of."""

from collections.abc import Collection, Iterator

import numpy as np

from fisheries_jax.cohort.settings import ANY_CURRENCY
from fisheries_jax.cohort.summary import Detail, best_on_average
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import amount

# Near the peak of catch against q, a small error in the catch is a large one in q.
_NEAR_THE_PEAK = 0.95
_SAME_WEIGHT = 0.15


def warnings(detail: Detail, tables: Tables, chosen: Collection[str]) -> list[str]:
    found = [
        *_growth(detail),
        *_search(detail, tables),
        *_calibration(detail, chosen),
    ]
    if (currency := detail.settings.currency) not in ("USD", ANY_CURRENCY):
        found.append(f"In the CSV files, the columns that end in _usd hold {currency}.")
    return found


def _growth(detail: Detail) -> Iterator[str]:
    """a falls steeply as b rises, so their means may make a curve like none of the rows."""
    l_inf, k, a, b = detail.inputs.growth.T
    peak = np.argmax(detail.clark.unfished_biomass_t)
    length = l_inf - (l_inf - detail.settings.recruit_length_mm) * np.exp(-k * (peak + 1) / 365)
    central, mean = float(detail.best_path.weight_g[peak]), np.mean(a * length**b)
    if abs(central / mean - 1) > _SAME_WEIGHT:
        yield (
            f"The means of the growth columns give an animal {amount(central, digits=3)} g at the "
            f"stock's peak, but the rows' own weights average {amount(mean, digits=3)} g. The "
            "central results and any solved catchability use the first. Give rows that share "
            "weight_a and weight_b, or one row."
        )


def _search(detail: Detail, tables: Tables) -> Iterator[str]:
    fleets, best = detail.inputs.fleets, detail.best
    winners = {best_on_average(tables).vessels, *tables["choices"].vessels}
    for end, size in (("smallest", fleets[0]), ("largest", fleets[-1])):
        if fleets.size > 1 and size > 1 and size in winners:
            which = "The best fleet" if best.vessels == size else "Under uncertainty, a best fleet"
            yield (
                f"{which} is the {end} searched, so a better one may lie beyond. "
                "Widen model.fleets."
            )
    if best.closes == detail.settings.days:
        yield (
            "The best season runs to the cohort's last day. The search puts no value on the "
            "spawners left: check that they are enough for next year's recruitment."
        )


def _calibration(detail: Detail, chosen: Collection[str]) -> Iterator[str]:
    own_reference = any(key.startswith("reference.") for key in chosen)
    if detail.inputs.reference is None:
        if own_reference and detail.settings.reference.catch_t is not None:
            yield "model.reference is not used, since model.catchability is set."
        return
    largest = detail.largest_reference_catch_t
    if (detail.settings.reference.catch_t or 0) > _NEAR_THE_PEAK * largest:
        yield (
            f"The reference catch is close to the {amount(largest)} t that its season can take at "
            "most, so the catchability is poorly determined."
        )
    stock = {"growth", "natural_mortality", "recruit_length_mm", "recruits", "start"}
    if (changed := sorted(stock.intersection(chosen))) and not own_reference:
        yield (
            f"The catchability was solved again, from the preset's reference season, with your "
            f"{', '.join(changed)}. For another fishery, give its own model.reference. To change "
            "the stock alone, set model.catchability."
        )
