"""The acceptance checklist, after that of ICES, with what to try for each item that fails."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fisheries_jax.numerics.convergence import MAX_R_HAT, MIN_ESS, Diagnosis
from fisheries_jax.state_space.assessment import Answer, Check, Peel
from fisheries_jax.toolkit import residual_tests
from fisheries_jax.toolkit.catch_series import years_in_words
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH, amount, counted

RATIOS = {"b_over_bmsy": "B/BMSY", "f_over_fmsy": "F/FMSY"}
LEVEL, MOST_RHO = 0.05, 0.2
SAME_OBJECTIVE = 0.01
# Another minimum within this of the lowest is one that the data do not rule out.
RIVAL_OBJECTIVE = 2.0

_MORE_KNOWLEDGE = (
    "Add what is known: model.shape=2, or a prior on r or on the first B/K "
    "(model.priors.r, model.priors.initial_depletion)."
)
_RESIDUAL_TESTS = {
    "bias": (
        residual_tests.bias,
        "are biased",
        "Look for a trend that the other series do not share, or a wrong model.index_timing.",
    ),
    "normality": (
        residual_tests.normality,
        "are not normal",
        "Check the years with the largest residuals, and give doubtful ones less weight "
        "(model.columns.index_scale or catch_scale).",
    ),
    "autocorrelation": (
        residual_tests.autocorrelation,
        "are autocorrelated",
        "Catchability or productivity may have changed: split the index where its method changed, "
        "or start later (model.first_year).",
    ),
}
_STEADY_F = (
    "F may have risen or fallen steadily, where this fit takes it to wander. Compare "
    "model.fit=bayes, which does not."
)


def of_search(starts: pd.DataFrame, objective: float | None) -> list[Check]:
    """``objective`` is that of the minimum that is reported, if there is one."""
    ended, found = starts[starts.converged], objective is not None
    checks = [
        Check(
            "objective",
            None,
            np.nan if objective is None else objective,
            len(ended) > 0,
            True,
            f"The search converged from {len(ended)} of {counted(len(starts), 'start')}",
            f"{_MORE_KNOWLEDGE} Check the data for slips, and try more model.starts.",
        ),
        Check(
            "finite_variances",
            None,
            float(found) if len(ended) else np.nan,
            found if len(ended) else None,
            True,
            f"The data {'determine' if found else 'do not determine'} every parameter",
            _MORE_KNOWLEDGE,
        ),
    ]
    return checks if objective is None else [*checks, _of_starts(starts, objective)]


def _of_starts(starts: pd.DataFrame, objective: float) -> Check:
    agree = abs(starts.objective - objective) < SAME_OBJECTIVE
    # The usual start's end is what other software would report, however poor it is.
    counts = (starts.objective < objective + RIVAL_OBJECTIVE) | (starts.start == 0)
    rivals = starts[starts.converged & ~agree & counts]
    finding = f"{agree.sum()} of {counted(len(starts), 'start')} reached this answer"
    for rival in rivals.nsmallest(1, "objective").itertuples():
        finding += (
            f"; {'another' if rival.start else 'the usual one'} ended at MSY {amount(rival.msy)}, "
            f"B/BMSY {ROUGH.text(rival.b_over_bmsy)} and F/FMSY {ROUGH.text(rival.f_over_fmsy)}, "
            f"with an objective of {rival.objective:.2f} against {objective:.2f}"
        )
    passed = bool(rivals.empty and agree.sum() > 1) if len(starts) > 1 else None
    return Check("starts", None, agree.mean(), passed, True, finding, _MORE_KNOWLEDGE)


def of_chains(found: Diagnosis) -> list[Check]:
    r_hat, ess = found.worst
    longer = "Raise model.sampler.draws and model.sampler.warmup, or narrow the priors."
    return [
        Check(
            "chains",
            None,
            r_hat,
            bool(found.mixed.all() and found.varies.any()),
            True,
            f"The chains, from scattered starts, have an R-hat of up to {r_hat:.3f} (limit "
            f"{MAX_R_HAT}) and an effective sample size down to {ess:,.0f} (limit {MIN_ESS}) in "
            f"{found.draws:,} draws",
            longer,
        ),
        Check(
            "divergences",
            None,
            found.divergences,
            not found.diverged_often,
            True,
            f"{found.divergences:,} of {found.draws:,} draws diverged (limit 1 in 1,000)",
            "Raise model.sampler.target_accept, to 0.99 say, or narrow the priors.",
        ),
    ]


def of_answer(answer: Answer, tables: Tables) -> list[Check]:
    """Those of both fits, most serious first."""
    return [
        *_of_estimates(answer.estimates.drop_duplicates("parameter").set_index("parameter")),
        *_of_peels(answer.peels),
        *_of_residuals(tables["fitted"]),
        *_of_hindcast(answer.hindcast),
    ]


def _of_estimates(found: pd.DataFrame) -> Iterator[Check]:
    for name, label in RATIOS.items():
        low, high = found.low[name], found.high[name]
        with np.errstate(divide="ignore"):
            orders = np.floor(np.log10(high)) - np.floor(np.log10(low))
        finding = f"The interval of {label} is {ROUGH.span(low, high) or 'of no width'}"
        passed = None if np.isnan(orders) else bool(orders <= 1)
        finding += ", which is too wide for advice" * (passed is False)
        yield Check(f"magnitude_{name[0]}", None, orders, passed, True, finding, _MORE_KNOWLEDGE)
    n = found.estimate["n"]
    peak = n ** (1 / (1 - n)) if n != 1 else 1 / np.e
    yield Check(
        "bmsy_over_k",
        None,
        peak,
        bool(0.1 <= peak <= 0.9),
        True,
        f"Production peaks at {peak:.2f} of K (limits 0.1 and 0.9)",
        "Fix the shape (model.shape=2), or narrow model.priors.n.",
    )


def _of_peels(peels: list[Peel]) -> Iterator[Check]:
    full = pd.DataFrame(peels[0].status).set_index("year")
    lasts = [peel.status.iloc[-1] for peel in peels[1:] if peel.status is not None]
    failed = [str(peel.years_dropped) for peel in peels if peel.status is None]
    remedy = f"{_MORE_KNOWLEDGE} Look for an index whose catchability has changed."
    ends = pd.DataFrame(lasts, columns=["year", *full]).set_index("year")
    then = full.loc[ends.index]
    for name, label in RATIOS.items():
        rho = float((ends[name] / then[name] - 1).mean())
        outside = int((~ends[name].between(then[f"{name}_low"], then[f"{name}_high"])).sum())
        made = np.isfinite(rho)
        yield Check(
            f"mohn_rho_{name[0]}",
            None,
            rho,
            abs(rho) <= MOST_RHO if made else None,
            True,
            f"Mohn's ρ of {label} is {f'{rho:.3f}' if made else 'not known'} (limit ±{MOST_RHO:g})",
            remedy,
        )
        yield Check(
            f"peels_outside_{name[0]}",
            None,
            outside if made else np.nan,
            outside == 0 if made else None,
            True,
            f"{label} ends outside the full fit's interval in {outside} of "
            f"{counted(len(ends), 'peel')}",
            remedy,
        )
    if len(peels) > 1:
        yield Check(
            "peels_failed",
            None,
            len(failed),
            not failed,
            not lasts,
            f"Peel {', '.join(failed)} (years dropped) gave no fit, and Mohn's ρ leaves that out"
            if failed
            else "Every peel gave a fit",
            f"The series may be too short for so many model.peels. {_MORE_KNOWLEDGE}",
        )


def _of_residuals(fitted: pd.DataFrame) -> Iterator[Check]:
    def tested(key: str, name: str, p: float, required: bool, words: tuple[str, ...]) -> Check:
        subject, fault, remedy = words
        passed = None if np.isnan(p) else bool(p > LEVEL)
        verdict = {
            None: f"are too few to test for {key}",
            True: f"pass the test of {key} (p = {p:.2g})",
            False: f"{fault} (p = {p:.2g})",
        }[passed]
        return Check(key, name, p, passed, required, f"The {subject} of {name} {verdict}", remedy)

    for (is_index, name), rows in fitted.groupby([fitted.kind == "index", "series"], sort=False):
        ahead = rows.residual.dropna().to_numpy()
        for key, (test, *words) in _RESIDUAL_TESTS.items() if is_index or ahead.size else ():
            if key == "autocorrelation" and not is_index:
                words[-1] = _STEADY_F
            yield tested(key, name, test(ahead), True, ("one-step-ahead residuals", *words))
        if is_index:
            p = residual_tests.runs(np.log(rows.observed / rows.fitted).to_numpy())
            remedy = _RESIDUAL_TESTS["autocorrelation"][2]
            yield tested(
                "runs", name, p, False, ("log residuals", "keep their sign too long", remedy)
            )


def _of_hindcast(hindcast: pd.DataFrame) -> Iterator[Check]:
    for name, every in hindcast.groupby("series", sort=False):
        rows, lost = every.dropna(), every.year[every.predicted.isna()].to_numpy()
        error, naive = (
            abs(np.log(rows.observed / rows[c])).sum() for c in ("predicted", "previous")
        )
        mase = error / naive if naive > 0 else np.nan
        finding = (
            f"Hindcasts of {name} have {mase:.2f} times the error of repeating its last value"
            if naive > 0
            else f"Hindcasts of {name} cannot be scored"
        )
        yield Check(
            "mase",
            name,
            mase,
            bool(mase < 1) if naive > 0 else None,
            False,
            finding + (f" (no fit for {years_in_words(lost)})" if lost.size else ""),
            "The model shows no skill for this index, so give its projections less weight.",
        )
