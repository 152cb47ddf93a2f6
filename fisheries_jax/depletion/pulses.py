"""Finds pulses: fits every set of dates, and weighs each by how well it fits."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
from scipy import special

from fisheries_jax.depletion.fitter import ABSENT, Fitter, freedom
from fisheries_jax.depletion.likelihood import Solved
from fisheries_jax.depletion.profiles import CONFIDENCE, LEAST_FREEDOM
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.text import counted

MAX_SETS = 25_000
ODDS_FOR_MORE = 3

_MOST_RIVALS = 20


@dataclass
class Search:
    sets: np.ndarray
    """[set, pulse]: places, in order, and then `ABSENT`."""
    log_support: np.ndarray
    """[set]: the supports add to 1."""
    solved: Solved

    @property
    def counts(self) -> np.ndarray:
        return (self.sets != ABSENT).sum(axis=1)

    @property
    def count_support(self) -> np.ndarray:
        """For no pulse, one, two and so on."""
        return np.bincount(self.counts, np.exp(self.log_support))

    @property
    def count(self) -> int:
        """A tiny pulse can never be ruled out, so more are accepted only at good odds."""
        return int(np.argmax(self.count_support.cumsum() >= 1 / (1 + ODDS_FOR_MORE)))

    def best_of(self, count: int) -> int:
        return int(np.where(self.counts == count, self.log_support, -np.inf).argmax())

    @property
    def places(self) -> np.ndarray:
        """Of the pulses found."""
        return self.sets[self.best_of(self.count), : self.count]

    def by_period(self, periods: int) -> np.ndarray:
        """The support for a pulse in each, however many there are."""
        rows, slots = np.nonzero(self.sets != ABSENT)
        return np.bincount(self.sets[rows, slots], np.exp(self.log_support[rows]), periods)

    def dates(self, pulse: int) -> tuple[float, np.ndarray]:
        """Given the count: the support for this pulse's date, and the fewest dates with 95%."""
        own = self.counts == self.count
        support = np.bincount(self.sets[own, pulse], special.softmax(self.log_support[own]))
        order = np.argsort(-support)
        likeliest = order[: np.searchsorted(support[order].cumsum(), CONFIDENCE) + 1]
        return support[self.places[pulse]], np.union1d(likeliest, self.places[pulse])

    def rivals(self) -> tuple[np.ndarray, np.ndarray]:
        """The chosen set, then the next best; and how far each is behind."""
        chosen = self.best_of(self.count)
        order = np.argsort(-self.log_support)
        rows = np.append(chosen, order[order != chosen][:_MOST_RIVALS])
        return self.sets[rows], np.maximum(self.log_support[chosen] - self.log_support[rows], 0)


def candidates(fitter: Fitter, known: np.ndarray) -> np.ndarray:
    """Two catch rates must lie on each side, or one odd catch at either end would be a pulse."""
    fitted, taken = np.flatnonzero(fitter.season.fitted), np.append(fitter.season.pulses, known)
    # A pulse in a closed period is first seen at the next catch.
    seen_at = fitted[np.searchsorted(fitted, taken[taken <= fitted[-1]])]
    return np.setdiff1d(fitted[2:-1], seen_at)


def most_possible(fitter: Fitter, known: np.ndarray) -> int:
    """How many more pulses the data have room for. Each takes a size and a date."""
    spare = freedom(fitter.problems([known]))[0] - LEAST_FREEDOM
    return int(max(0, min(spare // 2, candidates(fitter, known).size)))


def search(fitter: Fitter, most: int, known: np.ndarray) -> Search:
    """Up to ``most`` pulses, beyond those named and those ``known``.

    Beforehand each count is as likely as any other, and so is each set of dates within a count.
    A pulse's size costs (ln n)/2, as in Schwarz's criterion.
    """
    places = candidates(fitter, known).tolist()
    ways = [comb(len(places), count) for count in range(most + 1)]
    require(
        sum(ways) <= MAX_SETS,
        f"model.find_pulses={most} would try {sum(ways):,} sets of dates among "
        f"{counted(len(places), 'period')}, and the limit is {MAX_SETS:,}. Look for fewer, name "
        "those that are plain in model.pulses, or add days up into weeks.",
    )
    sets = np.array(
        [
            (*some, *[ABSENT] * (most - count))
            for count in range(most + 1)
            for some in combinations(places, count)
        ]
    )
    problems = fitter.problems(np.hstack([np.tile(known, (len(sets), 1)), sets]))
    solved = fitter.best(problems, starts=2, paths=False)
    counts, n = (sets != ABSENT).sum(axis=1), fitter.season.fitted.sum()
    # Fewer than n residuals are free, and in a short season that makes the evidence weaker.
    score = -solved.value * freedom(problems).min() / n
    score = np.nan_to_num(score, nan=-np.inf) - counts * np.log(n) / 2 - np.log(ways)[counts]
    return Search(sets, score - special.logsumexp(score), solved)
