"""The whole assessment by Laplace's approximation."""

import numpy as np
import pandas as pd
from scipy import special

from fisheries_jax.state_space import checks
from fisheries_jax.state_space.assessment import (
    Answer,
    Assessment,
    Catch,
    Draws,
    Influence,
    estimate_rows,
    lognormal,
)
from fisheries_jax.state_space.inputs import MAX_YEARS_AHEAD, Inputs
from fisheries_jax.state_space.laplace import refits
from fisheries_jax.state_space.laplace.fitting import Fitted, first_task
from fisheries_jax.state_space.laplace.model import STEPS
from fisheries_jax.state_space.laplace.programs import SHARED, Forecast, forecast
from fisheries_jax.state_space.projection import Stock
from fisheries_jax.state_space.records import Parameters
from fisheries_jax.state_space.settings import Settings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import spread_in_float64
from fisheries_jax.toolkit.stock_draws import DRAWS
from fisheries_jax.toolkit.text import amount

_LARGE_CORRECTION = 0.2


def assess(s: Settings, inputs: Inputs, seed: int) -> Assessment:
    starts_rng, draws_rng = np.random.default_rng(seed).spawn(2)
    progress.step("Fitting the model from each start")
    best, starts = refits.search(first_task(inputs, s.shape), s.starts, starts_rng)
    found = checks.of_search(starts, None if best is None else float(best.outcome.value))
    if best is None:
        return Assessment(found, {"starts": starts})
    progress.step("Fitting with years left out")
    peels, hindcast = refits.peels(inputs, best, s.peels), refits.hindcast(inputs, best, s.peels)
    progress.step("Finding the residuals")
    residuals = refits.residuals(inputs, best)

    paths = best.paths()
    logs = _parameters(best, paths)
    times = inputs.years[0] + np.arange(best.task.last_point + 1) / STEPS
    trajectory = pd.concat(
        pd.DataFrame({"quantity": name, "time": times, **lognormal(*path)})
        for name, path in paths.items()
    )
    ahead = _Ahead(best, STEPS * (inputs.advice_year - inputs.years[0]) - best.task.last_point)
    answer = Answer(
        estimates=estimate_rows(inputs, {name: lognormal(*pair) for name, pair in logs.items()}),
        posterior=logs | {"depletion": tuple(part[::STEPS] for part in paths["depletion"])},
        trajectory=trajectory.reset_index(drop=True),
        log_fitted=np.column_stack([best.outcome.log_catch, best.outcome.log_indices]),
        residuals=residuals,
        peels=peels,
        hindcast=hindcast,
        draws=ahead.draws(draws_rng),
        opening_status=float(np.exp(ahead.values.opening_b_over_bmsy)),
        catches={name: ahead.catch(name) for name in ("ices", "fmsy", "present_f")},
        influence=ahead.influence(),
    )
    return Assessment(found, {"starts": starts}, answer, _warnings(best))


def _parameters(best: Fitted, paths: dict[str, tuple]) -> dict[str, tuple]:
    """Each one's logarithm, and the sd of that."""

    def by_name(logs: np.ndarray) -> dict[str, np.ndarray]:
        p = Parameters(*logs[:SHARED], *logs[SHARED:].reshape(2, -1, *logs.shape[1:]))
        ratios = {
            "index_sd_ratio": p.index_sd - p.process_sd,
            "catch_sd_ratio": p.catch_sd - p.f_sd,
        }
        return p._asdict() | ratios

    values, slopes = by_name(best.outcome.estimate), by_name(best.slopes.estimate.T)
    plain = best.outcome.reference[0]
    values |= dict(zip(("r", "msy", "bmsy", "fmsy"), best.reference[0], strict=True))
    slopes |= dict(zip(("r", "msy", "bmsy", "fmsy"), best.reference[1].T, strict=True))
    for name, place in (("bmsy_deterministic", 2), ("fmsy_deterministic", 3)):
        values[name] = np.log(plain[place])
        slopes[name] = best.slopes.reference[:, 0, place] / plain[place]
    found = {name: (values[name], np.sqrt(best.variance(slopes[name].T))) for name in values}
    found |= {name: (value[-1], sd[-1]) for name, (value, sd) in paths.items()}
    return found | {"initial_depletion": tuple(part[0] for part in paths["depletion"])}


class _Ahead:
    """The `Forecast`, as a linear function of independent standard normal errors."""

    def __init__(self, best: Fitted, gap: int) -> None:
        last = best.task.last_point
        self.best = best
        point = np.r_[best.outcome.estimate[:SHARED], best.outcome.states[last]]
        values, own_slopes = spread_in_float64(
            forecast,
            point[None],
            np.int64(gap),
            np.float64(best.corrected),
            most_steps=STEPS * (MAX_YEARS_AHEAD + 2),
        )
        self.values = Forecast(*values[0])
        # The parameters themselves follow the forecast's quantities.
        slopes = np.vstack([own_slopes[0], np.eye(SHARED, own_slopes.shape[2])])
        following = np.column_stack([best.slopes.estimate[:, :SHARED], best.slopes.states[:, last]])
        self.by_parameter = slopes[:, : SHARED + 2] @ following.T
        self.by_state = slopes[:, SHARED : SHARED + 2]
        self.by_error = np.column_stack(
            [
                self.by_parameter @ np.linalg.cholesky(best.covariance),
                self.by_state @ np.linalg.cholesky(best.outcome.covariance[last]),
                slopes[:, SHARED + 2 :],
            ]
        )

    def catch(self, rule: str) -> Catch:
        place = Forecast._fields.index(rule)
        return Catch(np.exp(self.values[place]), float(np.linalg.norm(self.by_error[place])))

    def draws(self, rng: np.random.Generator) -> Draws:
        """Log-normal in the status, so that they agree with its intervals."""
        errors = rng.standard_normal((self.by_error.shape[1], DRAWS // 2))
        centre = np.r_[self.values, self.best.outcome.estimate[:SHARED]]
        drawn = np.exp(centre[:, None] + self.by_error @ np.hstack([errors, -errors]))
        ahead, (m, k, n, *_) = Forecast(*drawn[:-SHARED]), drawn[-SHARED:]
        # Data seldom bound a small error from below. A log-normal would mirror that upwards, to
        # values that they rule out.
        process_sd = np.full(DRAWS, np.exp(self.best.outcome.estimate[3]))
        plain = k * np.exp(-1 / special.exprel(np.log(n)))
        bmsy = plain * ahead.bmsy_correction
        return Draws(
            Stock(m * n / plain, k, n, process_sd, ahead.opening_b_over_bmsy * bmsy),
            bmsy,
            m / plain * ahead.fmsy_correction,
            ahead.b_over_bmsy,
            ahead.f_over_fmsy,
            STEPS,
        )

    def influence(self) -> Influence:
        """A datum moves the states, and moves the parameters by the implicit function theorem."""
        best = self.best
        moved = -best.covariance @ best.slopes.data_slopes
        total = Forecast(
            *(self.by_parameter @ moved + self.by_state @ best.outcome.state_slopes)[:-SHARED]
        )
        return Influence(total.b_over_bmsy, total.f_over_fmsy, total.ices_target)


def _warnings(best: Fitted) -> list[str]:
    plain, corrected = best.outcome.reference
    if not best.corrected:
        return [
            f"The reference points make no allowance for process error, as the formula for that "
            f"fails here (FMSY {amount(plain[3], digits=2)}, process error "
            f"{np.exp(best.outcome.estimate[3]):.2f}). They are probably too high."
        ]
    if abs(corrected / plain - 1).max() > _LARGE_CORRECTION:
        return [
            f"Process error moves MSY from {amount(plain[1])} to {amount(corrected[1])}, BMSY from "
            f"{amount(plain[2])} to {amount(corrected[2])} and FMSY from {plain[3]:.3g} to "
            f"{corrected[3]:.3g}. The formula is for small changes, so status and advice are rough."
        ]
    return []
