"""The answer and the warnings, in words."""

from collections.abc import Iterator

import numpy as np

from fisheries_jax.depletion import cautions, phrases
from fisheries_jax.depletion.generalized import Generalized
from fisheries_jax.depletion.likelihood import ESCAPEMENT, N0, SHARE
from fisheries_jax.depletion.profiles import FAILED, OK, UNDETERMINED
from fisheries_jax.depletion.pulses import ODDS_FOR_MORE
from fisheries_jax.depletion.regressions import NAMES
from fisheries_jax.depletion.tables import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Note, Serious
from fisheries_jax.toolkit.text import amount, counted, percent, titled

_KEY_NUMBERS = ("n0", "escapement", "escapement_share", "target_period")


def headline(detail: Detail) -> list[str]:
    title = titled(detail.fitter.settings.title, "the stock left, by depletion")
    return [title, *particulars(detail)]


def answer(detail: Detail) -> list[str]:
    """What we conclude, how sure it is, and what could most change it."""
    fit, season = detail.fit, detail.fitter.season
    if fit is None:
        return [f"The season is too short for the generalized model: {detail.too_short}."]
    if fit.status == FAILED:
        return ["The generalized model's fit did not converge, so there is no estimate."]
    values, last = fit.values, season.periods.name(season.periods.count - 1)
    left = phrases.stock(values[ESCAPEMENT], season.unit, "95% interval ")
    unfished = f"{phrases.share(values[SHARE])} of what no fishing would have left"
    if fit.status == OK:
        found = [f"After {last}, the stock left is {left}, which is {unfished}."]
    else:
        found = [
            "These data do not determine the stock, as a far larger one fits about as well, and "
            f"give only lower limits: N₀ was {phrases.stock(values[N0], season.unit)}, and the "
            f"stock left after {last} is {left}, {unfished}.",
        ]
    return [*found, *_target(detail, fit), _weakest_point(detail, fit)]


def _target(detail: Detail, fit: Generalized) -> Iterator[str]:
    if (ahead := fit.projection) is None:
        return
    s, season = detail.fitter.settings, detail.fitter.season
    periods = season.periods
    level = f"{amount(100 * s.target_share)}%" if s.target_share else None
    target = f"the target of {level or phrases.size(s.target_escapement or 0, season.unit)}"
    place, earliest, latest = np.array(ahead[:3])[:, 0]
    effort = f"At an effort of {phrases.rounded(ahead.effort[0])} a {periods.noun}"
    first, last = (phrases.when(end, periods) for end in (earliest, latest))
    ends = (
        f"95% interval {first} to {last}"
        if first != last
        else f"95% interval that {periods.noun} alone"
    )
    if fit.status != OK and earliest < periods.count:
        yield f"The stock may have reached {target} already, as early as {first}."
    elif np.isinf(earliest):
        yield f"{effort}, {target} is {first}."
    elif fit.status != OK or np.isinf(place):
        yield f"{effort}, the stock could reach {target} in {first} at the earliest."
    elif place < periods.count:
        yield f"It has already reached {target}, in {periods.name(place)} ({ends})."
    else:
        already = " It may have done so already." * bool(earliest < periods.count)
        yield f"{effort}, it reaches {target} in {periods.name(place)} ({ends}).{already}"


def _weakest_point(detail: Detail, fit: Generalized) -> str:
    s = detail.fitter.settings
    if detail.failed_tests:
        finding, instead, _ = detail.failed_tests[0]
        return f"But {finding[0].lower()}{finding[1:]}: {instead}."
    if fit.status == UNDETERMINED:
        keys = ("natural_mortality", "effort_exponent", "abundance_exponent")
        free = " or ".join(f"model.{key}" for key in keys if getattr(s, key) is None)
        return (
            f"A longer fall in catch rates{f', or a value for {free},' * bool(free)} may settle it."
        )
    if detail.other_mortalities is None:
        return "This takes the fall in catch rates to come from deaths, not from animals leaving."
    half, twice = (
        "not determined" if np.isnan(share) else percent(share)
        for share in detail.other_mortalities[:, SHARE]
    )
    return (
        f"This takes M to be {s.natural_mortality:g} a {detail.fitter.season.periods.noun}: with "
        f"half that, the share left is {half}, and with twice that, {twice}."
    )


def particulars(detail: Detail) -> Iterator[str]:
    fit, season = detail.fit, detail.fitter.season
    if fit and fit.status == OK:
        n0 = phrases.stock(fit.values[N0], season.unit)
        yield f"N₀, the stock a {season.periods.noun} before the first, was {n0}."
    if fit and fit.status != FAILED and season.last_weight:
        weight = phrases.stock(fit.values[ESCAPEMENT] * season.last_weight, season.weight_unit)
        yield f"At the latest mean weight, the stock left is {weight}."
    if fit and (search := fit.search):
        count = counted(search.count, "pulse") if search.count else "no pulse"
        beyond = " beyond those named" * bool(season.pulses.size)
        supports = ", ".join(
            f"{phrases.support(support)} for {number or 'none'}"
            for number, support in enumerate(search.count_support)
        )
        passed_over = search.count != search.count_support.argmax()
        why = f" More are accepted only at odds of {ODDS_FOR_MORE} to 1." * bool(passed_over)
        yield f"The search found {count}{beyond}: the support is {supports}.{why}"
        for pulse, place in enumerate(search.places):
            support, dates = search.dates(pulse)
            others = f"; 95% for {season.periods.listed(dates)}" * (dates.size > 1)
            date = f"{season.periods.name(place)} (support {phrases.support(support)}{others})"
            yield f"Recruits arrived in {date}."
    yield from _regressions(detail)


def _regressions(detail: Detail) -> Iterator[str]:
    """Their narrow intervals are not offered where they would pass for the missing answer."""
    given = [line for line in detail.lines if not (line.refusal or line.faults)]
    is_open = detail.fit is not None and detail.fit.status != OK
    if detail.has_pulses or (is_open and detail.fitter.settings.natural_mortality):
        ignored = "pulses" if detail.has_pulses else "natural deaths"
        yield f"The Leslie and DeLury regressions ignore {ignored}, so they do not apply here."
    elif given:
        unit = detail.fitter.season.unit
        each = ", and ".join(f"{NAMES[f.method]}'s is {phrases.stock(f.n0, unit)}" for f in given)
        yield f"If no animal died naturally, came or left, a regression gives N₀: {each}."


def warnings(detail: Detail) -> list[str]:
    fit, texts = detail.fit, []
    if fit and fit.status == UNDETERMINED:
        texts.append(
            "N₀ is not determined by these data. Use only the lower limits, which are those of "
            "95% intervals with no upper end."
        )
    elif fit is None or fit.status == FAILED:
        texts.append(
            "The generalized model has no estimate. Fixing more of its parameters, such as "
            "model.natural_mortality, may give one."
        )
    texts += [f"{found}: {instead}. {advice}" for found, instead, advice in detail.failed_tests]
    texts = list(map(Serious, texts))
    texts += cautions.of_the_fit(detail.fitter, fit) if fit else []
    for line in detail.lines:
        if line.refusal:
            texts.append(
                Note(f"{NAMES[line.method]}'s regression has no estimate: {line.refusal}.")
            )
        elif line.faults and not detail.has_pulses:
            faults = ", and ".join(line.faults)
            texts.append(f"{NAMES[line.method]}'s regression cannot be relied on: {faults}.")
    return texts


def key_numbers(tables: Tables) -> dict[str, float]:
    rows = tables["estimates"].set_index(["method", "parameter"])
    numbers = {name: rows.estimate.get(("generalized", name), np.nan) for name in _KEY_NUMBERS}
    numbers["escapement_low"] = rows.low.get(("generalized", "escapement"), np.nan)
    return {name: float(value) for name, value in numbers.items()}
