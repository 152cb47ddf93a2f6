"""The grid of cells that every sweep works on. Pure JAX."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.escapement.closed_stock import Closed
from fisheries_jax.escapement.open_stock import Open, open_stock

Stock = Closed | Open


class Thresholds(NamedTuple):
    """Risks are of escapement below, and of F/M above, these."""

    escapement: ArrayLike
    f_over_m: ArrayLike
    joint_f_over_m: ArrayLike
    """One value: a joint risk is of escapement below its threshold and F/M above this."""


class Parameters(NamedTuple):
    """The points that all years share. Rates are for the whole season."""

    catchability: Array
    availability: Array
    natural_mortality: Array
    immigration: Array | None = None
    """None for a closed stock, as is the next."""
    growth: Array | None = None

    def stock(self) -> Stock:
        if self.immigration is None or self.growth is None:
            return Closed(self.natural_mortality)
        return open_stock(self.natural_mortality, self.immigration, self.growth)

    def final_biomass(self, survey_biomass: Array) -> Array:
        """(..., length): for each catchability, availability and survey point."""
        detected = self.catchability[:, None] * self.availability
        biomass = survey_biomass[..., None, None, :] / detected[..., None]
        return biomass.reshape(*survey_biomass.shape[:-1], -1)


class Years(NamedTuple):
    catch: Array
    survey_biomass: Array
    is_real: Array | None = None
    """False for padding, which lets one program serve several numbers of years."""
    weight: Array | None = None
    """In the mean risk. None if all count equally."""

    @property
    def used(self) -> Array | None:
        """How many are real. `in_batches` takes the padding to come last."""
        return None if self.is_real is None else self.is_real.sum(dtype=jnp.int32)


def held_biomass(from_initial: Array, observed_catch: Array, final: Array, stock: Stock) -> Array:
    """The biomass that a basis holds fixed. Arguments broadcast."""
    shape = jnp.broadcast_shapes(observed_catch.shape, final.shape, stock.m.shape)
    return lax.cond(
        from_initial,
        lambda: stock.initial(final, stock.f_from_final(observed_catch, final)),
        lambda: jnp.broadcast_to(final, shape),
    )


def f_limits(thresholds: Thresholds, stock: Stock) -> Array:
    """(kinds, limits): every risk is of F above some limit."""
    kinds = stock.mapped(lambda a: a[:, None])
    escapement, f_over_m, joint = (jnp.asarray(values, stock.m.dtype) for values in thresholds)
    lost = kinds.f_at_escapement(escapement)
    return jnp.hstack([lost, kinds.m * f_over_m, jnp.maximum(lost, kinds.m * joint)])
