"""A stock that only dies during the season, as in Rago (2023). Pure JAX.

The engines see a stock through these methods alone, which `open_stock.Open` has too. A stock holds
one *kind* for each list of cells: here, each M.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from fisheries_jax.numerics import baranov


class Closed(NamedTuple):
    m: Array

    @property
    def measures(self) -> int:
        """How many orders the cells are put in: by F, and by F/M. Escapement follows from F."""
        return 2

    def mapped(self, change: Callable[[Array], Array]) -> "Closed":
        """With the array of kinds reshaped, or picked from."""
        return Closed(change(self.m))

    def f_from_final(self, catch: Array, biomass: Array) -> Array:
        return baranov.quick_f_from_final(catch, biomass, self.m)

    def f_from_initial(self, catch: Array, biomass: Array) -> Array:
        return baranov.quick_f_from_initial(catch, biomass, self.m)

    def initial(self, final: Array, f: Array) -> Array:
        return final * jnp.exp(f + self.m)

    def final(self, initial: Array, f: Array) -> Array:
        return initial * jnp.exp(-f - self.m)

    def biomass_for_catch(self, from_initial: Array | bool, catch: Array | int, f: Array) -> Array:
        return baranov.biomass_for_catch(from_initial, catch, f, self.m)

    def escapement(self, f: Array) -> Array:
        return jnp.exp(-f)

    def f_at_escapement(self, escapement: Array) -> Array:
        return -jnp.log(escapement) + jnp.zeros_like(self.m)

    def measured(self, measure: np.ndarray | Array, f: Array) -> Array:
        return f / jnp.where(measure == 1, self.m, 1)

    def f_at(self, measure: np.ndarray | Array, value: Array) -> Array:
        return value * jnp.where(measure == 1, self.m, 1)
