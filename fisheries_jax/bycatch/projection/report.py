"""The projections' tables, for every analysis's report."""

from collections.abc import Iterator

from fisheries_jax.bycatch.projection.study import CUT_KM
from fisheries_jax.bycatch.projection.summary import NO_LIMIT, fall, recovery
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.text import ROUGH, SHARE, WHOLE, Format

STATUS = Headings(
    status_low=("Status, 2.5%", SHARE),
    status_median=("Median", SHARE),
    status_high=("97.5%", SHARE),
)
_LIMIT = Format(digits=3, down=True)


def pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    s, last = detail.settings, detail.inputs.years[-2]
    if "projection" in tables:
        end = tables["projection"].year.max()
        caption = f"The population in {end}, if effort stays at a multiple of the last year's."
        headings = Headings(
            {"abundance_median": ("Animals, median", WHOLE), **STATUS},
            recovery_probability=(f"Chance of {s.projection.recovery_level:g} or more", SHARE),
            below_probability=(f"Risk of {fall(s)}", Format(3)),
        )
        rows, by = tables["projection"].query("year == @end"), ["scenario", "effort_multiple"]
        yield headings.listing("Projection", caption, rows, by, *(c for c in headings if c in rows))
    if "largest_effort" in tables:
        rows = tables["largest_effort"]
        first = rows.iloc[0]
        caption = (
            f"The largest steady effort that gives a chance of {100 * first.recovery_chance:g}% of "
            f"having {recovery(detail.inputs, first)}, with each area's in proportion to {last}'s."
        )
        headings = Headings(
            chance_at_last_effort=(f"Chance at {last}'s effort", SHARE),
            chance_without_nets=("With no nets", SHARE),
            effort_multiple=("Largest multiple", _LIMIT),
            effort_km=("Net a year (km)", _LIMIT),
        )
        pivot = headings.listing("Largest effort", caption, rows, ["scenario"], *headings)
        cells = pivot.frame["Largest multiple"].astype(object)
        pivot.frame["Largest multiple"] = cells.where(
            cells.notna(), rows.outcome.map(NO_LIMIT).array
        )
        yield pivot
        caption = (
            f"The rise in the status of {first.year} for each {CUT_KM} km less net a year in one "
            f"area. It is the slope at {last}'s effort, so it suits small cuts."
        )
        headings = Headings(
            effort_km=(f"Net in {last} (km)", WHOLE),
            gain_median=("Rise, median", ROUGH),
            gain_low=("2.5%", ROUGH),
            gain_high=("97.5%", ROUGH),
            best=("Chance of being the best area", SHARE),
        )
        by = ["scenario", "area"]
        yield headings.listing("Where to cut", caption, tables["effort_cuts"], by, *headings)
