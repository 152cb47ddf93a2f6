"""Tests of the fit's assumptions. One that fails gives the answer without it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from fisheries_jax.bycatch.fit.inputs import MAX_PARAMETERS
from fisheries_jax.bycatch.fit.intervals import Intervals, fit, history_of, intervals
from fisheries_jax.bycatch.fit.model import Data
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.text import ROUGH

# The chance that a test rejects an assumption that holds. Less evidence is asked of a rival that
# would put the whole population's status outside its interval.
_LEVEL, _DECISIVE_LEVEL, _CLUMPING_LEVEL = 0.01, 0.05, 0.005
_SAME_STATUS, _SAME_CAPTURES = 0.05, 0.2
_BREAKS = 5


class Rival(NamedTuple):
    """A model that drops one of the fit's assumptions."""

    assumption: str
    change: str
    """How the user would ask for it."""
    rate_cells: np.ndarray
    """[rate, year, area]"""


class Checked(NamedTuple):
    warnings: list[str]
    caveats: list[str]
    """What the answer rests on that the data do not contradict, to be said beside it."""
    explained: bool
    """Whether a rival that is warned of leaves no excess scatter."""


class Scatter(NamedTuple):
    """Of observations about their fit, against what their errors should give."""

    factor: float
    chance: float


def rivals(s: Settings, inputs: Inputs, data: Data) -> list[list[Rival]]:
    """For each assumption, the models to try: those that the user could fit too."""
    cells, areas = np.asarray(data.rate_cells), len(inputs.areas)
    found = []
    if not s.fit.by_area and areas > 1:
        apart = np.concatenate([cells * one for one in np.eye(areas)])
        found.append([Rival("one rate for all areas", "model.fit.by_area=true", apart)])
    periods = []
    for place in break_places(data):
        if (year := int(inputs.years[place])) not in s.fit.period_starts:
            later = (np.arange(cells.shape[1]) >= place)[:, None]
            parts = np.concatenate([cells * ~later, cells * later])
            starts = ",".join(map(str, sorted([*s.fit.period_starts, year])))
            assumption = f"one rate for {'each period' if s.fit.period_starts else 'all years'}"
            change = f"model.fit.period_starts=[{starts}]"
            periods.append(Rival(assumption, change, parts[parts.any(axis=(1, 2))]))
    found.append(periods)
    if data.captures.outside_exposure:
        # Captures from elsewhere go only with a single rate.
        drop = "no captures from outside the model"
        found = [[r._replace(change=f"{r.change} and {drop}") for r in kind] for kind in found]
        found.append([Rival("the rate outside the model to be the same", drop, cells)])
    return [kind for kind in found if kind and len(kind[0].rate_cells) + areas <= MAX_PARAMETERS]


def break_places(data: Data) -> np.ndarray:
    """The positions of the years in which to try a change of rate: those between observations."""
    seen = np.append(data.surveys.year, data.captures.year)
    places = np.linspace(seen.min(), seen.max(), _BREAKS + 2)[1:-1].round().astype(int)
    return np.unique(places[(places > 0) & (places < np.shape(data.rate_cells)[1])])


def with_room(data: Data, rates: int) -> Data:
    """With spare rates that apply nowhere, so that a fit and its rivals compile once."""
    spare = max(rates - np.shape(data.rate_cells)[0], 0)
    return data._replace(rate_cells=np.pad(data.rate_cells, [(0, spare), (0, 0), (0, 0)]))


def check_rates(
    s: Settings, inputs: Inputs, data: Data, best: Any, found: Intervals, kinds: list[list[Rival]]
) -> Checked:
    """By likelihood ratio, against the best rival of each kind."""
    status, taken = found.history["status"][-1], found.history["captures"][-1, :, 0]
    checked, cells = Checked([], [], False), np.asarray(data.rate_cells)
    inside = data.captures._replace(outside_exposure=0.0, outside_caught=0.0)
    for kind in kinds:
        posed = [
            with_room(data._replace(rate_cells=rival.rate_cells, captures=inside), len(cells))
            for rival in kind
        ]
        fits = [fit(one, s.fit.starts) for one in posed]
        place = np.argmin(np.nan_to_num([one.value for one in fits], nan=np.inf))
        rival, other, other_data = kind[place], fits[place], posed[place]
        if not np.isfinite(other.value):
            continue
        added = len(rival.rate_cells) - cells.any(axis=(1, 2)).sum()
        added += bool(data.captures.outside_exposure)
        history, expected, _ = history_of(other, other_data)
        # Scatter that the rival leaves too would otherwise count as evidence for it.
        left = _scatters(other_data, expected, len(rival.rate_cells) + len(inputs.areas))
        inflation = max([1, *(one.factor for one in left if one.chance < _DECISIVE_LEVEL)])
        gain = 2 * (best.value - other.value)
        chance = chdtrc(added, max(gain, 0) / inflation) * len(kind)

        known, theirs = other.identified.all(), history["status"][-1, :, 0]
        decisive = known and not status[-1, 1] <= theirs[-1] <= status[-1, 2]
        differs = not known or abs(theirs - status[:, 0]).max() > _SAME_STATUS
        # Surveys can fix the status and leave the present rate, on which advice rests, wrong.
        same_take = np.allclose(history["captures"][-1, :, 0], taken, _SAME_CAPTURES, atol=0)
        if (differs or not same_take) and chance < (_DECISIVE_LEVEL if decisive else _LEVEL):
            checked = checked._replace(explained=checked.explained or inflation == 1)
            checked.warnings.append(
                f"The fit takes {rival.assumption}, but the data reject that. With {rival.change} "
                f"it fits better (AIC lower by {gain - 2 * added:.1f}), and "
                f"{_outcome(s, inputs, other, other_data)}."
            )
            checked.caveats.append(
                f"This takes {rival.assumption}, which the data reject: see the warnings."
            )
        elif len(kind) == 1 and ((decisive and differs) or not known):
            checked.caveats.append(
                f"This takes {rival.assumption}, which the data neither reject nor confirm. With "
                f"{rival.change} the fit {_outcome(s, inputs, other, other_data)}."
            )
    return checked


def _outcome(s: Settings, inputs: Inputs, other: Any, data: Data) -> str:
    if not other.identified.all():
        failed = other.status == FitStatus.NOT_CONVERGED
        return "finds no maximum" if failed else "cannot determine the status"
    history = intervals(other, data, s.fit.starts).history
    status, taken = history["status"][-1], history["captures"][-1, -1, 0]
    ends, lowest = ROUGH.span(*status[-1, 1:]), status[:-1, 0].argmin()
    text = (
        f"gives {ROUGH.text(taken)} captures in {inputs.years[-2]} and a status in "
        f"{inputs.years[-1]} of {ROUGH.text(status[-1, 0])}"
    )
    text += ends and f" ({ends})"
    if status[lowest, 0] < status[-1, 0] - _SAME_STATUS:
        text += f"; area {inputs.areas[lowest]} is lowest, at {ROUGH.text(status[lowest, 0])}"
    return text


def check_scatter(
    s: Settings, inputs: Inputs, data: Data, expected: Any, parameters: int
) -> Iterator[str]:
    """A warning if the observations vary too much, with the interval that allows for it."""
    overall, clumping = _scatters(data, expected, parameters)
    if np.isnan(overall.chance):
        yield "There are too few observations to check that the model fits them."
    causes = []
    if clumping.chance < (_DECISIVE_LEVEL if overall.chance < _LEVEL else _CLUMPING_LEVEL):
        factor = max(clumping.factor, 1)
        causes.append(f"the captures come in clumps, with {factor:,.1f} times a Poisson variance")
        data = _discounted(data, captures=factor)
        overall = _scatters(data, history_of(fit(data, s.fit.starts), data)[1], parameters)[0]
    if overall.chance < _LEVEL:
        causes.append(f"the residuals have {overall.factor:,.1f} times the variance expected")
        data = _discounted(data, overall.factor, overall.factor)
    if causes:
        outcome = _outcome(s, inputs, fit(data, s.fit.starts), data)
        yield (
            f"The model fits the data poorly: {', and even so '.join(causes)}. Its intervals are "
            f"too narrow; allowing for that, it {outcome}. See residuals.csv."
        )


def _discounted(data: Data, captures: float, surveys: float = 1) -> Data:
    """Quasi-likelihood: each observation counts for that many times less."""
    names = ("effort_density", "caught", "outside_exposure", "outside_caught")
    seen = data.captures._replace(**{n: getattr(data.captures, n) / captures for n in names})
    variance = np.minimum(surveys * np.log1p(np.square(data.surveys.cv)), 300)
    return data._replace(captures=seen, surveys=data.surveys._replace(cv=np.expm1(variance) ** 0.5))


def _scatters(data: Data, expected: Any, parameters: int) -> tuple[Scatter, Scatter]:
    """Of all the observations, and of the captures alone."""
    surveys, seen = data.surveys, data.captures
    caught = np.append(seen.caught, seen.outside_caught)
    mean = np.append(expected.observed_captures, expected.outside_captures)
    # Pearson's statistic is not chi-squared for very small expected counts, so those are pooled.
    rare = mean < 1
    terms = [
        *np.log(surveys.abundance / expected.surveys) ** 2 / np.log1p(np.square(surveys.cv)),
        *(caught - mean)[~rare] ** 2 / mean[~rare],
    ]
    if (pooled := mean[rare].sum()) > 0:
        terms.append((caught[rare].sum() - pooled) ** 2 / max(pooled, 1))
    if data.shares is not None:
        # The shares only place the areas' K, which leaves them nothing to test.
        parameters -= np.size(data.shares.shares) - 1
    freedom, misfit = len(terms) - parameters, float(sum(terms))
    overall = Scatter(np.nan, np.nan)
    if freedom > 0:
        overall = Scatter(misfit / freedom, chdtrc(freedom, misfit))
    return overall, _clumping(caught[mean > 0], mean[mean > 0])


def _clumping(caught: np.ndarray, mean: np.ndarray) -> Scatter:
    """The deviance among 2,000 random sharings of the same total, which suits rare captures."""
    if caught.size < 3 or (total := round(caught.sum())) < 3:
        return Scatter(1, 1)
    share, rng = mean / mean.sum(), np.random.default_rng(0)

    def deviance(counts: np.ndarray) -> np.ndarray:
        return xlogy(counts, counts / (total * share)).sum(axis=-1)

    drawn = np.array([deviance(rng.multinomial(total, share, 200)) for _ in range(10)])
    pearson = float(((caught - total * share) ** 2 / (total * share)).sum())
    return Scatter(pearson / (caught.size - 1), (drawn >= deviance(caught) - 1e-9).mean())
