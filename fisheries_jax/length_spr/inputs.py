"""Settings and the table to a life history and counts in even classes."""

from collections.abc import Collection
from numbers import Real
from typing import NamedTuple

import numpy as np

from fisheries_jax.length_spr.model import REACH, Life
from fisheries_jax.length_spr.settings import Settings
from fisheries_jax.toolkit import saved_growth
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.column import fish_count
from fisheries_jax.toolkit.tables.grid import listed
from fisheries_jax.toolkit.tables.units import CENTIMETRES
from fisheries_jax.toolkit.text import amount, counted

MAX_CLASSES = 1000

# Single fish are put in about this many classes up to L∞.
_USUAL_CLASSES = 40


class Inputs(NamedTuple):
    name: str
    life: Life
    edges: np.ndarray
    """From zero to past both the longest fish and the largest asymptote."""
    counts: np.ndarray
    width: float
    fish: int | None
    """The number to resample, if it is known."""
    length_unit: str | None
    saved: Saved | None
    m_over_k: np.ndarray | None
    """In each of the saved resamples."""


def prepare(s: Settings, reader: Reader, chosen: Collection[str]) -> Inputs:
    saved = saved_growth.read_saved(reader, s.growth_run, s.mortality_run, s.growth_group)
    saved = saved and saved_growth.in_length_unit(saved, s.length_unit)
    unit = saved.length_unit if saved else s.length_unit
    life, ratios = _life(s, saved, chosen)
    table = reader.read("data", s.data, _columns(s, unit))
    lengths, counts, stated_width = _rows(table)
    longest = lengths[counts > 0].max()
    require(
        life.l_inf / 4 < longest and np.average(lengths, weights=counts) < 1.2 * life.l_inf,
        f"{table.name}: the fish measure {amount(lengths[counts > 0].min())} to {amount(longest)}, "
        f"but L∞ is {amount(life.l_inf)}. Check that they share a unit.",
    )
    edge, width = _classes(s, table, lengths, stated_width, life.l_inf)
    top = max(life.l_inf * (1 + REACH * life.l_inf_cv), longest + width / 2)
    require_size(
        "Classes up to the longest fish", int(top / width), MAX_CLASSES, "Set model.class_width."
    )
    first = edge % width if 1e-6 < edge % width / width < 1 - 1e-6 else width
    edges = np.r_[0, first + width * np.arange(np.ceil((top - first) / width - 1e-9) + 1)]
    places = np.searchsorted(edges, lengths[counts > 0] + 1e-9 * width, "right") - 1
    classed = np.bincount(places, counts[counts > 0], edges.size - 1)
    require(
        np.count_nonzero(classed) > 3,
        f"{table.name}: the fish fall in {np.count_nonzero(classed)} of the classes. It takes four "
        "or more to fit F/M and selectivity.",
    )
    fish = s.sample_size or (None if (counts % 1).any() else int(counts.sum()))
    unit = unit or table.reading.units.get("length")
    return Inputs(table.name, life, edges, classed, width, fish, unit, saved, ratios)


def _life(
    s: Settings, saved: Saved | None, chosen: Collection[str]
) -> tuple[Life, np.ndarray | None]:
    maturity = s.maturity if isinstance(s.maturity, list) else []
    require(
        len(maturity) == 2
        and all(isinstance(each, Real) for each in maturity)
        and 0 < maturity[0] < maturity[1] < np.inf,
        "model.maturity must be the lengths at which 50% and 95% are mature, the first below the "
        f"second, as in [30,35]. It is {s.maturity}.",
    )
    l_inf, ratio, ratios = s.l_inf, s.m_over_k, None
    require(
        s.natural_mortality is None or (saved and ratio is None),
        "model.natural_mortality is for use with the K of a model.growth_run, in place of "
        "model.m_over_k.",
    )
    if saved:
        given: dict[str, float | None] = {"l_inf": s.l_inf}
        if "m" in saved.estimate:
            given |= {"m_over_k": s.m_over_k, "natural_mortality": s.natural_mortality or None}
        saved_growth.refuse_both(chosen, given.items(), saved)
        l_inf, ratios = saved.estimate.l_inf, np.full(len(saved.resamples), ratio, float)
        if "m" in saved.estimate or s.natural_mortality:
            ratio = saved.estimate.get("m", s.natural_mortality) / saved.estimate.k
            ratios = (saved.resamples.get("m", s.natural_mortality) / saved.resamples.k).to_numpy()
    unit = f" {saved.length_unit}" if saved and saved.length_unit else ""
    require(
        l_inf / 8 < maturity[0] < l_inf,
        f"model.maturity starts at {maturity[0]:g}, but L∞ is {amount(l_inf)}{unit}. It must be "
        "from an eighth of L∞ to L∞, in the same unit.",
    )
    return Life(*map(float, (l_inf, ratio, *maturity, s.l_inf_cv))), ratios


def _columns(s: Settings, unit: str | None) -> list[Column]:
    return [
        Column(
            "length",
            tuple(f"length_{suffix}" for suffix in CENTIMETRES),
            setting="model.columns.length",
            header=s.columns.length,
            kind="size",
            dimension="length",
            unit=unit,
        ),
        fish_count(s.columns.count),
    ]


def _rows(table: Table) -> tuple[np.ndarray, np.ndarray, float]:
    lengths, is_open, width = table.classes("length")
    counts = table.numbers("count", blanks=True) if "count" in table else np.ones(len(table))
    table.check(
        "length", ~((lengths < 0) | (lengths > 1e12)), "must be from 0 to a million million"
    )
    table.check("count", ~((counts < 0) | (counts > 1e12)), "must be from 0 to a million million")
    table.check(
        "length",
        ~(is_open & (counts > 0)),
        "an open class hides the largest fish, on which the answer rests. Give their lengths",
    )
    known = ~np.isnan(lengths + counts) & ~is_open
    if (rows := table.row_numbers[np.isnan(lengths + counts)]).size:
        table.warn(
            f"{table.name}: left out {counted(rows.size, 'row')} with a blank ({listed(rows)})."
        )
    require(counts[known].any(), f"{table.name} holds no fish.")
    steps = np.diff(np.sort(lengths[known]))
    # Single fish would repeat a length. Classes are a step apart, but for any that are left out.
    is_even = steps.size >= 4 and steps.all() and np.isclose(steps, steps.min()).mean() > 0.8
    require(
        "count" in table or not is_even,
        f"The rows of {table.name} look like classes, not single fish. Name the column of counts "
        f"in model.columns.count; it has {listed(table.all_headers, 30)}.",
    )
    table.use(known)
    return lengths[known], counts[known], width


def _step(lengths: np.ndarray) -> float:
    """What the lengths are rounded to, or 0 if they lie on no even scale."""
    distinct = np.unique(lengths)
    if distinct.size < 2:
        return 0
    steps = (distinct - distinct[0]) / np.diff(distinct).min()
    is_even = np.allclose(steps, steps.round(), rtol=0, atol=0.02)
    return float(np.ptp(distinct) / steps[-1].round()) if is_even else 0


def _classes(
    s: Settings, table: Table, lengths: np.ndarray, stated: float, l_inf: float
) -> tuple[float, float]:
    """One edge, and the width. No edge cuts through a class of the table's."""
    step = _step(lengths)
    is_coarse = np.unique(lengths).size < 3 * np.ptp(lengths) / (l_inf / _USUAL_CLASSES)
    require(
        step or s.class_width or not (stated or ("count" in table and is_coarse)),
        f"{table.name}: the classes are not of one width. Give even ones; or, if these are the "
        "lengths of single fish, set model.class_width.",
    )
    if not step:
        return 0, s.class_width or float(f"{l_inf / _USUAL_CLASSES:.1g}")
    if s.class_width:
        steps = s.class_width / step
        require(
            np.isclose(steps, round(steps), atol=1e-3) and round(steps) > 0,
            f"model.class_width must be a multiple of {amount(step)}, the step of the lengths in "
            f"{table.name}.",
        )
    else:
        is_as_given = "count" in table and l_inf / step <= 5 * _USUAL_CLASSES
        steps = 1 if is_as_given else max(1, l_inf / _USUAL_CLASSES / step)
    return (lengths.min() - step / 2) % step, round(steps) * step
