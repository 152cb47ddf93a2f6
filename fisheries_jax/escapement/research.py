"""The largest quota under other assumptions than the run's. Pure JAX."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from fisheries_jax.escapement.cells import Parameters, Years
from fisheries_jax.escapement.largest import largest_quota
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.numerics.sorted_lists import COPIES_TO_SORT, sort_positive


class Case(NamedTuple):
    """A grid in place of the run's. To fix a parameter, give all its points one value."""

    survey_biomass: Array
    parameters: Parameters


def largest_by_case(
    cases: Case,
    years: Years,
    escapement: Array,
    acceptable_risk: Array,
    from_initial: Array,
    *,
    schedule: Schedule,
) -> Array:
    """(cases, bases, acceptable risks), for one threshold. ``from_initial`` has each basis."""
    cells = cases.survey_biomass[0].size
    for points in cases.parameters:
        cells *= 1 if points is None else points.shape[1]
    # Room to sort one case's cells, with their weights.
    bytes_each = from_initial.size * (1 + 2 * COPIES_TO_SORT) * cells * escapement.itemsize
    size = schedule.at_once(len(cases.survey_biomass), in_cache=1, bytes_each=bytes_each)
    together = from_initial.size if schedule.wide and bytes_each <= schedule.memory else 1

    def one_case(case: Case) -> Array:
        stock = case.parameters.stock()
        biomass = case.parameters.final_biomass(case.survey_biomass)
        if not schedule.wide:
            biomass = sort_positive(biomass, schedule=schedule)
        limit = stock.mapped(lambda a: a[:, None]).f_at_escapement(jnp.reshape(escapement, 1))

        def on_basis(basis: Array) -> Array:
            share = schedule.share(size * together)
            return largest_quota(
                acceptable_risk, limit, basis, years, biomass, stock, share, not schedule.wide
            )[:, 0]

        return in_batches(on_basis, from_initial, together)

    return in_batches(one_case, cases, size)
