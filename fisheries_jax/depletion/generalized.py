"""All that is worked out from the generalized model: its fit, its refits and its projection."""

from dataclasses import dataclass

import numpy as np

from fisheries_jax.depletion import bootstrap, profiles, pulses
from fisheries_jax.depletion.bootstrap import Resampled
from fisheries_jax.depletion.fitter import Fitter, freedom, is_fitted, natural, up_to
from fisheries_jax.depletion.likelihood import (
    ALPHA,
    BETA,
    ESCAPEMENT,
    EXPONENT_RANGE,
    N0,
    NO_MORTALITY,
    M,
    Problem,
)
from fisheries_jax.depletion.profiles import (
    FAILED,
    LEAST_FREEDOM,
    OK,
    STOCK,
    UNDETERMINED,
    Assessment,
)
from fisheries_jax.depletion.projection import Projection, project
from fisheries_jax.depletion.pulses import Search
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.text import amount, counted

_NONE_KNOWN = np.empty(0, int)


@dataclass
class Generalized:
    found: Assessment
    rivals: tuple[Problem, np.ndarray]
    """The problems that it was assessed from, and their handicaps."""
    search: Search | None
    resampled: Resampled | None
    projection: Projection | None
    profile: tuple[np.ndarray, np.ndarray] | None
    refits: Assessment | None
    """Of the earlier periods."""
    refit_projection: Projection | None

    @property
    def status(self) -> str:
        return str(self.found.status[0])

    @property
    def arrivals(self) -> np.ndarray:
        """The places of all pulses, named or found."""
        problem = self.found.problems
        return problem.arrivals[0, problem.arrivals[0] < problem.periods[0]]

    @property
    def values(self) -> np.ndarray:
        """[quantity, estimate and low and high]"""
        values = stated(self.found)[0]
        if self.resampled:
            values[:, 1], values[:, 2] = self.resampled.low, self.resampled.high
        return values


def stated(found: Assessment) -> np.ndarray:
    """[case, quantity, estimate and low and high], with NaN for what the data do not support."""
    estimate, low, high = natural(found.best.scaled), found.low.copy(), found.high.copy()
    # A bound of the search is no estimate.
    estimate[estimate[:, M] < 1.001 * NO_MORTALITY, M] = 0
    at_bound = np.isclose(estimate[:, ALPHA : BETA + 1, None], EXPONENT_RANGE).any(axis=-1)
    estimate[:, ALPHA : BETA + 1][at_bound] = np.nan
    is_stock = np.isin(np.arange(estimate.shape[1]), STOCK)
    is_open = (found.status == UNDETERMINED)[:, None]
    estimate[found.status != OK] = np.nan
    for end in (low, high):
        end[(found.status == FAILED)[:, None] | is_open & ~is_stock] = np.nan
    high = np.where(is_open & is_stock, natural(np.full_like(high, np.inf)), high)
    fixed = found.problems.fixed
    return np.stack([np.where(np.isnan(fixed), estimate, fixed), low, high], axis=-1)


def too_short(fitter: Fitter) -> str | None:
    problem = fitter.problems()
    if freedom(problem)[0] >= LEAST_FREEDOM:
        return None
    parameters = int(is_fitted(problem)[0, M:].sum())
    return (
        f"{counted(parameters, 'parameter')} need {parameters + LEAST_FREEDOM} periods with a "
        f"catch rate, and there are {problem.fitted.sum()}"
    )


def fit(fitter: Fitter, seed: int, warnings: list[str]) -> Generalized:
    s = fitter.settings
    search = _search(fitter, warnings)
    sets, handicaps = search.rivals() if search else ([_NONE_KNOWN], np.zeros(1))
    progress.step("Fitting the season, and profiling the likelihood")
    problems = fitter.problems(sets)
    found = profiles.assess(fitter, problems, handicaps=handicaps)
    require(
        np.isfinite(found.best.value[0]),
        "model.initial_abundance and model.pulse_sizes leave too few animals for the catches of "
        f"{fitter.season.name}, which come to {amount(fitter.season.catch.sum())} "
        f"{fitter.season.unit}.",
    )
    resampled = profile = refits = None
    if s.intervals == "bootstrap" and found.status[0] == OK:
        progress.step(f"Fitting {s.resamples:,} resampled seasons")
        resampled = bootstrap.resample(fitter, found.problems, found.best, s.resamples, seed)
    if found.status[0] != FAILED and found.high[0, N0] > found.low[0, N0] > 0:
        profile = profiles.curve(fitter, found)
    if s.refit:
        earlier = up_to(found.problems, np.flatnonzero(fitter.season.fitted)[:-1] + 1)
        if (periods := earlier.periods[freedom(earlier) >= LEAST_FREEDOM]).size:
            progress.step(f"Refitting after each of {counted(periods.size, 'period')}")
            refits = profiles.assess(fitter, up_to(found.problems, periods), STOCK)
    return Generalized(
        found,
        (problems, handicaps),
        search,
        resampled,
        project(fitter, found),
        profile,
        refits,
        project(fitter, refits) if refits else None,
    )


def _search(fitter: Fitter, warnings: list[str]) -> Search | None:
    asked = fitter.settings.find_pulses
    most = min(asked, pulses.most_possible(fitter, _NONE_KNOWN))
    if most < asked:
        warnings.append(
            f"The season is too short to look for {counted(asked, 'pulse')}: the search was for "
            f"{f'up to {most}' if most else 'none'}."
        )
    progress.step("Trying every date for the pulses")
    return pulses.search(fitter, most, _NONE_KNOWN) if most else None


def escapement_of(found: Assessment) -> np.ndarray:
    """Estimate, low and high."""
    return stated(found)[0, ESCAPEMENT]
