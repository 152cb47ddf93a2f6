"""Whether Markov chains can be trusted, by the checks of Vehtari et al. (2021). In NumPy."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.001


class Diagnosis(NamedTuple):
    """The arrays are [quantity]. A quantity that never varies is not judged."""

    r_hat: np.ndarray
    """The larger of the split R-hats of the ranks, and of the ranks of distance from the median."""
    bulk_ess: np.ndarray
    tail_ess: np.ndarray
    """The smaller of the effective sample sizes for the 5% and 95% points."""
    varies: np.ndarray
    divergences: int
    draws: int

    @property
    def mixed(self) -> np.ndarray:
        """[quantity]"""
        ess = np.minimum(self.bulk_ess, self.tail_ess)
        return ~self.varies | (self.r_hat <= MAX_R_HAT) & (ess >= MIN_ESS)

    @property
    def worst(self) -> tuple[float, float]:
        """The largest R-hat and the smallest effective sample size."""
        ess = np.minimum(self.bulk_ess, self.tail_ess)[self.varies]
        return (self.r_hat[self.varies].max(), ess.min()) if ess.size else (np.nan, np.nan)

    @property
    def diverged_often(self) -> bool:
        return self.divergences > MAX_DIVERGENT_SHARE * self.draws

    @property
    def failures(self) -> list[str]:
        r_hat, ess = self.worst
        if np.isnan(r_hat + ess):
            return ["the chains did not move, or gave undefined values"]
        checks = {
            f"R-hat reaches {np.ceil(1000 * r_hat) / 1000:.3f} ({MAX_R_HAT} at most)": (
                r_hat > MAX_R_HAT
            ),
            f"the effective sample size falls to {int(ess):,} ({MIN_ESS} at least)": ess < MIN_ESS,
            f"{self.divergences:,} of {self.draws:,} draws diverged "
            f"({MAX_DIVERGENT_SHARE:.1%} at most)": self.diverged_often,
        }
        return [words for words, failed in checks.items() if failed]

    @property
    def passed(self) -> bool:
        return not self.failures


def diagnose(values: ArrayLike, diverged: ArrayLike) -> Diagnosis:
    """``values`` is [chain, draw, quantity], with at least four draws."""
    from numpyro.diagnostics import effective_sample_size, gelman_rubin

    values = np.asarray(values, float)
    half = values.shape[1] // 2
    split = np.concatenate([values[:, :half], values[:, -half:]])
    varies = (values != values[0, 0]).any(axis=(0, 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        low, median, high = np.quantile(split, [0.05, 0.5, 0.95], axis=(0, 1))
        bulk, folded = _normal_scores(split), _normal_scores(abs(split - median))
        r_hat = np.fmax(gelman_rubin(bulk), gelman_rubin(folded))
        tails = [effective_sample_size(1.0 * beyond) for beyond in (split <= low, split >= high)]
        sizes = effective_sample_size(bulk), np.fmin(*tails)
    # Draws that alternate can give any size, even a negative one. This is Stan's ceiling.
    most = split[..., 0].size * np.log10(split[..., 0].size)
    bulk_ess, tail_ess = (np.where((size < 0) | (size > most), most, size) for size in sizes)
    judged = varies & np.isfinite(values).all(axis=(0, 1))
    r_hat, bulk_ess, tail_ess = np.where(judged, [r_hat, bulk_ess, tail_ess], np.nan)
    return Diagnosis(r_hat, bulk_ess, tail_ess, varies, int(np.sum(diverged)), np.size(diverged))


def _normal_scores(values: np.ndarray) -> np.ndarray:
    # Slow to import, and most runs have no use for it.
    from scipy.stats import rankdata

    ranks = rankdata(values.reshape(-1, values.shape[2]), axis=0)
    return ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(values.shape)
