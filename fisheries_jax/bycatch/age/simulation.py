"""The age model's runs and draws, on all devices."""

from typing import Any, NamedTuple

import jax
import numpy as np

from fisheries_jax.bycatch import draws
from fisheries_jax.bycatch.age import model
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.model import Trajectory
from fisheries_jax.bycatch.padding import idle_years_first, without_idle_years
from fisheries_jax.bycatch.projection.simulation import Future
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks, turns
from fisheries_jax.toolkit.runtime.sharding import spread

_BLOCK = 64
_exposure = jax.jit(model.exposure)


class Stock(NamedTuple):
    """What all runs share."""

    life: model.Life
    inshore: Any
    hazard: np.ndarray
    """[year, area]: at a catchability of 1, with the idle years."""
    counted: np.ndarray
    survey: int
    movement: float | None
    unseen_deaths: float

    def history(self, catchability: Any, one_capacity: bool) -> tuple[model.History, jax.Array]:
        found, ages = model.with_last_ages(
            catchability * self.hazard,
            self.life,
            self.inshore,
            self.counted,
            self.survey,
            one_capacity,
            self.movement,
        )
        return found._replace(captures=found.captures / (1 + self.unseen_deaths)), ages


class Runner:
    def __init__(
        self, s: Settings, inputs: Inputs, life: model.Life, bands: model.Bands, survey: tuple
    ) -> None:
        self.s, self.one_capacity = s, s.age.capacity == "one"
        self.per_km = inputs.hazard_per_km * np.asarray(_exposure(bands))[:, None]
        hazard, self.idle = idle_years_first(inputs.effort_km[s.early_effort] * self.per_km.T)
        counted, year = survey
        self.stock = Stock(
            life, bands.animals, hazard, counted, year + self.idle, **inputs.additions
        )

    def single(self, catchability: np.ndarray) -> model.History:
        """With a first axis [catchability]."""
        found = spread(_histories, catchability, self.stock, one_capacity=self.one_capacity)
        return without_idle_years(found, self.idle, axis=-2)

    def drawn(self, names: list[str], catchability: np.ndarray, seed: int) -> Any:
        """For each catchability, its draws' `Trajectory` and their `Future`."""
        s, stock = self.s, self.stock
        size, growth, luck = draws.latin_hypercube(seed, 3, s.draws)
        low, high = draws.growth_range(s)
        growth, size = low + (high - low) * growth, draws.multiples(s.abundance.cv or 0, size)
        values = np.outer(catchability, draws.multiples(s.age.catchability_cv, luck))
        bytes_each = 32 * stock.hazard.size * np.size(stock.life.survival)
        for turn in turns(len(names), on_cpu=1, bytes_each=bytes_each * s.draws):
            found, ages = in_blocks(
                _draws,
                (values[turn], growth, size),
                stock,
                model.COUNTING_RULES.index(s.age.counted),
                in_cache=_BLOCK,
                bytes_each=bytes_each * len(values[turn]),
                one_capacity=self.one_capacity,
            )
            found = without_idle_years(found, self.idle, axis=-3)
            for name, q, last, *parts in zip(names[turn], values[turn], ages, *found, strict=True):
                path = Trajectory(*parts)
                population = model.AgedPopulation(growth, last, path.abundance[0].copy())
                yield path, Future(name, self.per_km * q, population, (stock.life, stock.movement))


def _histories(
    catchability: jax.Array, stock: Stock, one_capacity: bool, schedule: Schedule
) -> Any:
    bytes_each = 32 * stock.hazard.size * np.size(stock.life.survival)
    size = schedule.at_once(len(catchability), in_cache=1, bytes_each=bytes_each)
    return in_batches(lambda q: stock.history(q, one_capacity)[0], catchability, size)


@blockwise
def _draws(drawn: tuple, stock: Stock, rule: jax.Array, one_capacity: bool) -> tuple:
    def of_draw(catchability: jax.Array, growth: jax.Array, size: jax.Array) -> tuple:
        life = stock.life._replace(max_growth=growth)
        own = stock._replace(life=life, counted=stock.counted * size)
        found, ages = own.history(catchability, one_capacity)
        return found._replace(abundance=found.abundance[rule], captures=found.captures[rule]), ages

    values, *rest = drawn
    return in_batches(lambda q: jax.vmap(of_draw, out_axes=-1)(q, *rest), values, len(values))
