"""Settings and the table of periods in, a checked season out."""

from dataclasses import dataclass

import numpy as np

from fisheries_jax.depletion.periods import Periods, read_periods
from fisheries_jax.depletion.settings import MAX_PULSES, Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.setting_fields import as_list, require_within
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.units import KILOGRAMS, size_of, stated, weight_unit
from fisheries_jax.toolkit.tables.words import meaning_of, words
from fisheries_jax.toolkit.text import counted, percent

MAX_PERIODS = 400
ANIMALS = "animals"

_LEAST_FISHED = 3
# M summed over the season.
_SUSPECT_MORTALITY, _MOST_MORTALITY = 5, 30

_COLUMNS = [
    Column(
        "period",
        ("week", "wk", "time_step", "semana", "semaine"),
        text=True,
        kind="date",
        stand_ins=("day", "date", "day_of_year", "month", "fecha", "dia", "mes"),
    ),
    Column(
        "catch",
        ("catch_n", "catch_number", "catch_numbers", *(f"catch_{unit}" for unit in KILOGRAMS)),
        kind="amount",
        dimension="mass",
        stand_ins=("landings", *(f"landings_{unit}" for unit in KILOGRAMS)),
    ),
    Column(
        "effort",
        ("effort_days", "effort_hours"),
        kind="amount",
        stand_ins=("vessel_days", "boat_days", "days_fished", "hours_fished", "vessels", "boats"),
    ),
    Column(
        "mean_weight",
        ("mean_body_weight", "individual_weight", "body_weight"),
        required=False,
        kind="index",
        dimension="mass",
    ),
]


@dataclass
class Season:
    name: str
    periods: Periods
    catch: np.ndarray
    """In ``unit``."""
    effort: np.ndarray
    """NaN where it is not known."""
    fitted: np.ndarray
    """Whether each period is in the likelihood."""
    unit: str
    last_weight: float | None
    """An animal's, in ``weight_unit``."""
    weight_unit: str
    pulses: np.ndarray
    """The places of those that the user names, in order."""
    pulse_sizes: np.ndarray
    """NaN for those to be fitted."""


def prepare(s: Settings, reader: Reader) -> Season:
    require(
        s.target_share is None or s.target_escapement is None,
        "Give model.target_share or model.target_escapement, not both.",
    )
    named = [
        each._replace(setting=f"model.columns.{each.name}", header=getattr(s.columns, each.name))
        for each in _COLUMNS
    ]
    table = reader.read("data", s.data, named)
    used = list(table.headers.values())
    for header in used:
        require(
            used.count(header) == 1,
            f"{table.name}: column {header!r} would be used twice. Check model.columns.",
        )
    require(
        _LEAST_FISHED <= len(table) <= MAX_PERIODS,
        f"{table.name} has {counted(len(table), 'row')}, and must have from {_LEAST_FISHED} to "
        f"{MAX_PERIODS}: one for each period of one season.",
    )
    periods, order = read_periods(table)
    catch, effort = (values[order] for values in _catch_and_effort(table))
    unit, last_weight = weight_unit(table.headers["catch"]) or "catch units", None
    weighed_in = unit
    if (weights := _mean_weights(table, periods, order, catch)) is not None:
        catch, unit, last_weight = catch / weights, ANIMALS, float(weights[-1])
    elif _says_numbers(table.headers["catch"]) and stated(table.headers["catch"]).scale == 1:
        unit = ANIMALS
    fitted = _fitted(s, table, periods, catch, effort)
    _check_mortality(s, table, periods)
    if s.future_effort is not None and s.target_share is None and s.target_escapement is None:
        table.warn(
            "model.future_effort has no effect without model.target_share or "
            "model.target_escapement."
        )
    if s.target_escapement and s.target_escapement < np.nansum(catch) / 1000:
        table.warn(
            Serious(
                f"model.target_escapement is in {unit}, and is under a thousandth of the catch so "
                "far. Check its unit."
            )
        )
    pulses = _pulses(s, periods, fitted)
    return Season(
        table.name, periods, catch, effort, fitted, unit, last_weight, weighed_in, *pulses
    )


def _amounts(table: Table, column: str, unit: str | None = None) -> np.ndarray:
    values = table.numbers(column, blanks=True, unit=unit)
    table.check(column, ~(values < 0), "cannot be negative")
    extreme = ((values > 0) & (values < 1e-12)) | (values > 1e18)
    table.check(column, ~extreme, "must be 0, or from 1e-12 to 1e18")
    return values


def _catch_and_effort(table: Table) -> tuple[np.ndarray, np.ndarray]:
    catch, effort = _amounts(table, "catch"), _amounts(table, "effort")
    catch = np.where(np.isnan(catch) & (effort == 0), 0, catch)
    table.check("catch", ~np.isnan(catch), "a number is needed, or 0 if nothing was caught")
    return catch, np.where(np.isnan(effort) & (catch == 0), 0, effort)


def _says_numbers(header: str) -> bool:
    return weight_unit(header) not in KILOGRAMS and "count" in map(meaning_of, words(header))


def _mean_weights(
    table: Table, periods: Periods, order: np.ndarray, catch: np.ndarray
) -> np.ndarray | None:
    """In the catch's unit and the periods' order, or None if the catch is used as it is."""
    header = table.headers["catch"]
    unit = weight_unit(header)
    is_weight = bool(size_of(unit, "mass"))
    if "mean_weight" not in table:
        said = " ".join(table.warnings)
        others = [h for h in table.reading.unused if "weight" in map(meaning_of, words(h))]
        if others and repr(others[0]) not in said and not _says_numbers(header):
            table.warn(
                f"{table.name}: column {others[0]!r} is not used. If it is the weight of one "
                "animal, name it with model.columns.mean_weight."
            )
        elif is_weight:
            table.warn(
                f"{table.name} has its catch in {unit} and no mean_weight, so the stock is in "
                f"{unit} too, and the animals are taken not to grow."
            )
        return None
    own_header = table.headers["mean_weight"]
    if not is_weight and _says_numbers(header):
        table.warn(
            f"{table.name}: {header!r} is in numbers already, so {own_header!r} is not used."
        )
        return None
    own_unit = weight_unit(own_header)
    convertible = is_weight and size_of(own_unit, "mass")
    require(
        convertible or not (unit and own_unit) or unit == own_unit,
        f"{table.name}: {header!r} cannot be divided by {own_header!r} exactly. Give each in one "
        f"of {', '.join(KILOGRAMS)}; or, if the catch is in numbers, head it catch_number.",
    )
    if bool(unit) != bool(own_unit):
        table.warn(
            f"{table.name}: {header!r} was divided by {own_header!r}, taking both to be in "
            f"{unit or own_unit}. If they are not, put each one's unit in its header; a catch in "
            "numbers is headed catch_number."
        )
    weights = _amounts(table, "mean_weight")[order]
    if convertible:
        weights = weights * (size_of(own_unit, "mass") or 1) / (size_of(unit, "mass") or 1)
    table.note(f"{header!r} was divided by {own_header!r}, to give numbers of animals.")
    known = np.flatnonzero(weights > 0)
    require(known.size, f"{table.name}: column {own_header!r} has no weight above 0.")
    if (lacking := np.flatnonzero(~(weights > 0) & (catch > 0))).size:
        table.warn(
            f"{table.name} has no mean weight for {periods.listed(lacking)}. It was interpolated "
            "from the nearest that have one."
        )
    return np.interp(np.arange(weights.size), known, weights[known])


def _fitted(
    s: Settings, table: Table, periods: Periods, catch: np.ndarray, effort: np.ndarray
) -> np.ndarray:
    fished = effort > 0
    require(
        (count := int((fished & (catch > 0)).sum())) >= _LEAST_FISHED,
        f"{table.name} has {counted(count, 'period')} with both catch and effort, and at least "
        f"{_LEAST_FISHED} are needed.",
    )
    if (places := np.flatnonzero(~fished & (catch > 0))).size:
        table.warn(
            f"{table.name} has a catch but no effort in {periods.listed(places)}. That catch is "
            "taken from the stock, but not fitted."
        )
    if s.likelihood == "normal":
        return fished
    if (places := np.flatnonzero(fished & (catch == 0))).size:
        table.warn(
            f"{table.name} has effort but no catch in {periods.listed(places)}, which a log-normal "
            "fit must leave out. model.likelihood=normal uses it."
        )
    return fished & (catch > 0)


def _check_mortality(s: Settings, table: Table, periods: Periods) -> None:
    total = (s.natural_mortality or 0) * periods.count
    text = (
        f"model.natural_mortality={s.natural_mortality} would leave {percent(np.exp(-total))} of "
        f"the stock after these {counted(periods.count, periods.noun)}, with no fishing. It is a "
        f"rate per {periods.noun}, not per year."
    )
    require(total <= _MOST_MORTALITY, text)
    if total > _SUSPECT_MORTALITY:
        table.warn(text)


def _pulses(s: Settings, periods: Periods, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    given, sizes = as_list(s.pulses), as_list(s.pulse_sizes)
    require(
        not {"auto", "find", "search", "True"} & set(map(str, given)),
        "model.pulses lists periods. To have them found, set model.find_pulses to the most to "
        "look for, such as 2.",
    )
    require(
        len(given) + s.find_pulses <= MAX_PULSES,
        f"model.pulses and model.find_pulses come to over {MAX_PULSES} pulses.",
    )
    require(
        len(sizes) in (0, len(given)) and all(v is None or type(v) in (int, float) for v in sizes),
        f"model.pulse_sizes must have a number or null for each of model.pulses, which has "
        f"{len(given)}.",
    )
    require_within("model.pulse_sizes", [v for v in sizes if v is not None], above=0, at_most=1e18)
    places = np.array([periods.place("model.pulses", value) for value in given], int)
    order = np.argsort(places)
    places, amounts = places[order], np.array(sizes or [None] * len(given), float)[order]
    require(np.diff(places).all(), f"model.pulses names a period twice: {given}.")
    require(0 not in places, f"model.pulses: recruits in {periods.name(0)} are part of N₀.")
    free = places[np.isnan(amounts)]
    seen = np.append(0, fitted.cumsum())[[0, *free, fitted.size]]
    if (unseen := np.flatnonzero(np.diff(seen) == 0)).size:
        stage = unseen[0]
        side = "before it" if stage == 0 else "from then until the next pulse or the end"
        raise InputError(
            f"model.pulses: the pulse in {periods.name(free[max(stage - 1, 0)])} cannot be "
            f"measured, as there is no catch rate {side}.",
        )
    return places, amounts
