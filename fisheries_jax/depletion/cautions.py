"""Tests of the generalized model's assumptions. Each warning gives the answer without it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from fisheries_jax.depletion import bootstrap, phrases, profiles, pulses
from fisheries_jax.depletion.fitter import Fitter, freedom, is_fitted, natural, take
from fisheries_jax.depletion.generalized import Generalized, escapement_of
from fisheries_jax.depletion.likelihood import ALPHA, BETA, ESCAPEMENT, PULSES, SHARE, K, M, Problem
from fisheries_jax.depletion.profiles import FAILED, OK, STOCK
from fisheries_jax.toolkit.text import counted

_EXPONENTS = {
    BETA: ("abundance_exponent", "Catch rates do not follow the stock as assumed", "β"),
    ALPHA: ("effort_exponent", "Catches do not follow effort as assumed", "α"),
}
_TRIED = np.geomspace(0.2, 3, 41)
_LEVEL = 0.01
_ODDS_OF_A_PULSE = 40
_EXACT = 1e-5
_EMPTY = 1e-3
_APART = 0.25


class Rejected(NamedTuple):
    """An assumption that the data contradict."""

    finding: str
    instead: str
    """The answer without that assumption."""
    advice: str


def failed_tests(fitter: Fitter, fit: Generalized) -> list[Rejected]:
    """A missed pulse would fail the tests of the model's shape too, so they then go unsaid."""
    if fit.status == FAILED:
        return []
    errors = bootstrap.residuals(fitter, fit.found.best)
    if errors.std() < _EXACT * (fitter.season.catch.mean() if fitter.is_normal else 1):
        return []
    causes = list(_missed_pulse(fitter, fit))
    if not causes and freedom(fit.found.problems)[0] > profiles.LEAST_FREEDOM:
        causes = [*_odd_catch(fitter, fit, errors), *_exponents(fitter, fit)]
    return [*causes, *_runs(fitter, fit, errors)]


def _left(fitter: Fitter, problems: Problem, **options: Any) -> str:
    found = profiles.assess(fitter, problems, STOCK, **options)
    return f"the stock left is {phrases.stock(escapement_of(found), fitter.season.unit)}"


def _gain_needed(problem: Problem, level: float) -> float:
    """In log-likelihood, for one more parameter to pass an F test."""
    spare = freedom(problem)[0] - 1
    return problem.fitted.sum() / 2 * np.log1p(special.stdtrit(spare, level / 2) ** 2 / spare)


def _missed_pulse(fitter: Fitter, fit: Generalized) -> Iterator[Rejected]:
    known = fit.search.places if fit.search else np.empty(0, int)
    has_room = fit.arrivals.size < fitter.slots and pulses.most_possible(fitter, known)
    if known.size < fitter.settings.find_pulses or not has_room:
        return
    more = pulses.search(fitter, 1, known)
    if more.count_support[1] > _ODDS_OF_A_PULSE * more.count_support[0]:
        problem = fitter.problems([np.append(known, more.places)])
        yield Rejected(
            f"Catch rates jump in {fitter.season.periods.name(more.places[0])}, as if recruits "
            f"arrived (support {phrases.support(more.count_support[1])})",
            f"with a pulse there, {_left(fitter, problem)}",
            f"Add it to model.pulses, or set model.find_pulses={known.size + 1}.",
        )


def _odd_catch(fitter: Fitter, fit: Generalized, errors: np.ndarray) -> Iterator[Rejected]:
    """The largest residual, allowing for its being the largest of many."""
    count, worst = errors.size, abs(errors).argmax()
    place = np.flatnonzero(fitter.season.fitted)[worst]
    without = take(fit.found.problems, [0])
    without.fitted[0, place] = False
    value = fitter.best(without, paths=False).value[0]
    # Each value is (n/2) ln(RSS/n), with its own n.
    gain = fit.found.best.value[0] - count * (value / (count - 1) + np.log1p(-1 / count) / 2)
    if gain > _gain_needed(fit.found.problems, _LEVEL / count):
        yield Rejected(
            f"The catch rate of {fitter.season.periods.name(place)} is far "
            f"{'above' if errors[worst] > 0 else 'below'} the fit",
            f"without it, {_left(fitter, without)}",
            "Check that row. With its effort left blank, its catch is counted but not fitted.",
        )


def _exponents(fitter: Fitter, fit: Generalized) -> Iterator[Rejected]:
    """Each that is fixed, against the best of a grid."""
    problem = fit.found.problems
    for quantity, (key, finding, letter) in _EXPONENTS.items():
        # An exponent changes the unit of k, so a fixed k leaves nothing to compare.
        if is_fitted(problem)[0, quantity] or not is_fitted(problem)[0, K]:
            continue
        trials = take(problem, np.zeros(_TRIED.size, int))
        trials.fixed[:, quantity] = _TRIED
        values = fitter.best(trials, starts=2, paths=False).value
        if fit.found.best.value[0] - values[best := values.argmin()] > _gain_needed(
            problem, _LEVEL
        ):
            yield Rejected(
                finding,
                f"with {letter} at {_TRIED[best]:.2g} and not {problem.fixed[0, quantity]:g}, "
                f"{_left(fitter, take(trials, [best]))}",
                f"model.{key}=null fits {letter}.",
            )


def _runs(fitter: Fitter, fit: Generalized, errors: np.ndarray) -> Iterator[Rejected]:
    errors = errors - errors.mean()
    correlation = errors[1:] @ errors[:-1] / (errors @ errors)
    # Each fitted parameter makes neighbouring residuals a little less alike.
    correlation += (errors.size - freedom(fit.found.problems)[0]) / errors.size
    if correlation * np.sqrt(errors.size) < special.ndtri(1 - _LEVEL):
        return
    correlation = min(correlation, 0.9)
    problems, handicaps = fit.rivals
    inflation = (1 + correlation) / (1 - correlation)
    yield Rejected(
        f"Catches stay above or below the fit for several {fitter.season.periods.noun}s running "
        f"(correlation {correlation:.2f})",
        f"allowing for that, {_left(fitter, problems, handicaps=handicaps, inflation=inflation)}",
        "The limits in the tables assume independent errors, and are too narrow. Several missed "
        "pulses can be the cause: model.find_pulses looks for them.",
    )


def other_mortalities(fitter: Fitter, fit: Generalized) -> np.ndarray | None:
    """The estimates [half and twice M, quantity], if M was given; NaN where there is none."""
    if fit.status != OK or not fitter.settings.natural_mortality:
        return None
    trials = take(fit.found.problems, [0, 0])
    trials.fixed[:, M] *= [0.5, 2]
    found = profiles.assess(fitter, trials, STOCK)
    return np.where((found.status == OK)[:, None], natural(found.best.scaled), np.nan)


def of_the_fit(fitter: Fitter, fit: Generalized) -> Iterator[str]:
    s, periods, values = fitter.settings, fitter.season.periods, fit.values
    if fit.found.doubtful[0] and fit.status != FAILED:
        yield (
            "The search for a limit did not settle, so an interval may be too narrow. Fix more of "
            "the parameters, or fewer of the stock's sizes."
        )
    if fit.search and fit.search.count == s.find_pulses and fit.arrivals.size == fitter.slots:
        yield (
            f"The search found {counted(s.find_pulses, 'pulse')}, which is all that "
            "model.find_pulses allows. There may be more."
        )
    if fit.status != OK:
        return
    if values[SHARE, 0] < _EMPTY:
        yield (
            "The best fit has the last catch taking all but a trace of the stock, which is seldom "
            "so. Animals may have left the grounds, or M may be higher."
        )
    for pulse, place in enumerate(fit.arrivals):
        if fit.found.low[0, PULSES + pulse] == 0:
            yield f"The data do not show the pulse in {periods.name(place)}: it may be of no size."
    if s.natural_mortality is None and values[M, 0] == 0:
        yield (
            "The fitted M is 0, which no stock has. Give model.natural_mortality if you know it, "
            "and look for recruits with model.find_pulses."
        )
    for quantity, (key, *_) in _EXPONENTS.items():
        if np.isnan(values[quantity, 0]):
            yield f"The fit ran to a bound of model.{key}, so it has no estimate. Give it a value."
    if fit.resampled:
        profiled = phrases.stock(escapement_of(fit.found), fitter.season.unit)
        if fit.resampled.failed > s.resamples / 100:
            yield (
                f"{fit.resampled.failed:,} of {s.resamples:,} resampled seasons could not be "
                f"fitted, and are left out. By the profile, the escapement is {profiled}."
            )
        elif not np.allclose(values[ESCAPEMENT, 1:], escapement_of(fit.found)[1:], rtol=_APART):
            why = ", which allows for other dates of pulses" if fit.search else ""
            yield (
                f"The two kinds of interval disagree. By the profile{why}, the escapement is "
                f"{profiled}. Prefer that to the bootstrap's."
            )
