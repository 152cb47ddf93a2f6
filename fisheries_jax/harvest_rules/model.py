"""Every rule and parameter on one block of replicates. Pure JAX.

The public names are the records that a rule of your own is given, and may return.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.harvest_rules.stocks import annual, bycatch, surplus
from fisheries_jax.harvest_rules.stocks.annual import AnnualData, Fishing
from fisheries_jax.harvest_rules.stocks.bycatch import BycatchData
from fisheries_jax.harvest_rules.stocks.shared import Advise, Case, Form, Outcome
from fisheries_jax.harvest_rules.stocks.surplus import SurplusData
from fisheries_jax.numerics.schedule import Schedule, in_batches

__all__ = ["AnnualData", "BycatchData", "Fishing", "SurplusData"]

STOCKS: dict[str, Any] = {"bycatch": bycatch, "surplus": surplus, "annual": annual}


@dataclass(frozen=True, repr=False)
class OwnRule:
    """A user's function of one replicate, as a rule for all of them."""

    function: Callable[[Array, Any], Any]
    token: str
    """New for each study: the function may read a variable that has changed since the last."""

    def __call__(self, parameter: Array, seen: Any, known: Any) -> Any:
        axes = jax.tree.map(lambda part: part.ndim - 1 if part.ndim else None, seen)
        advice = jax.vmap(self.function, (None, axes))(parameter, seen)
        return jax.tree.map(lambda part: part.astype(parameter.dtype), advice)

    def __repr__(self) -> str:
        # Programs whose static values show an address are not kept on disk.
        return f"<rule at 0x{self.token}>"


class Block(NamedTuple):
    """Replicates, along the last axis."""

    truth: Any
    noise: tuple[Any, ...]
    """Standard normal: [year, replicate] for each source of error."""
    is_real: Any
    """Padding comes last."""


class Tally(NamedTuple):
    """Of one case, over a block's real replicates."""

    means: Array
    """[score]"""
    squares: Array
    """[score]: summed, about the mean."""
    ranked: dict[str, Any]
    low: Array | None
    """[year]: how many end it below the limit."""


def _simulator(
    block: Block, known: Any, stock: str, own: Sequence[OwnRule], form: Form, *, apart: bool
) -> Callable[[Case], Outcome]:
    """With ``apart`` each rule has its own loop, which a CPU runs faster but compiles slower."""
    kind, zero = STOCKS[stock], jnp.zeros_like(block.truth[0])
    errors = kind.errors(block.truth, known, block.noise, form)

    def for_each_replicate(rule: Advise) -> Advise:
        return annual.as_season(rule) if kind is annual else lambda *given: rule(*given) + zero

    rules = [for_each_replicate(rule) for rule in (*kind.RULES.values(), *own)]

    def simulate(case: Case) -> Outcome:
        given, chosen = (case, block.truth, known, errors, form), partial(lax.switch, case.rule)
        if kind is not surplus:
            return kind.run(partial(chosen, rules), *given)
        if apart:
            history = chosen([partial(surplus.project, rule, *given) for rule in rules])
        else:
            history = surplus.project(partial(chosen, rules), *given)
        return surplus.outcome(history, known, errors, form)

    return simulate


def _tally(outcome: Outcome, names: Sequence[str], is_real: Array) -> Tally:
    scores = jnp.stack([outcome.scores[name].astype(outcome.catch.dtype) for name in names])
    # About the first replicate, so that equal replicates have no spread at all.
    apart = jnp.where(is_real, scores - scores[:, :1], 0)
    total, count = apart.sum(axis=1), is_real.sum()
    squares = (apart * apart).sum(axis=1) - total**2 / count
    low = None if outcome.is_low is None else (outcome.is_low & is_real).sum(1, dtype=jnp.int32)
    return Tally(scores[:, 0] + total / count, squares, outcome.ranked, low)


def tallies(
    blocks: Block,
    cases: Case,
    used: Array,
    known: Any,
    *,
    stock: str,
    own: tuple[OwnRule, ...],
    form: Form,
    schedule: Schedule,
) -> Tally:
    """[1, case, ...] from [1, ...]: a device's one block. Only the first ``used`` cases count.

    On a CPU the cases take turns, so that each stays in the cache. On a GPU they all take each
    year's step together.
    """
    block, wide = jax.tree.map(lambda part: part[0], blocks), schedule.wide
    simulate = _simulator(block, known, stock, own, form._replace(wide=wide), apart=not wide)

    def one(case: Case) -> Tally:
        return _tally(simulate(case), STOCKS[stock].SCORES, block.is_real)

    found = in_batches(one, cases, len(cases.rule) if wide else 1, used)
    return jax.tree.map(lambda part: part[None], found)


def paths(
    cases: Case,
    block: Block,
    known: Any,
    *,
    stock: str,
    own: tuple[OwnRule, ...],
    form: Form,
    schedule: Schedule,
) -> tuple[Array, Array]:
    """Status and catch, as [case, year, replicate]."""
    simulate = _simulator(block, known, stock, own, form._replace(wide=schedule.wide), apart=False)

    def one(case: Case) -> tuple[Array, Array]:
        outcome = simulate(case)
        return outcome.status, outcome.catch

    return in_batches(one, cases, len(cases.rule) if schedule.wide else 1)
