"""Settings and tables in, checked arrays out."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from fisheries_jax.cohort.model import YEAR, Cohort, Economics, Season, Sizes
from fisheries_jax.cohort.settings import Settings
from fisheries_jax.toolkit.dates import Calendar, day_setting, has_year
from fisheries_jax.toolkit.distributions import grid_points
from fisheries_jax.toolkit.errors import InputError, require, require_size
from fisheries_jax.toolkit.setting_fields import series
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import simplify

MAX_FLEETS = 2000
MAX_SCENARIOS = 1000
MAX_GROWTH_ROWS = 50
MAX_PRICES = 1000
# Fleets × growth rows × points of M, each of which is followed through every day.
MAX_LIVES = 100_000
MAX_STATES = 100_000

# Each column's other names, and the most that it can credibly be.
_GROWTH = {
    "l_inf_mm": (("l_inf", "l_inf_cm"), 1e5),
    "k_per_year": (("k",), 100),
    "weight_a": (("a",), 1e3),
    "weight_b": (("b",), 5),
}

Refuse = Callable[[str, str], NoReturn]


@dataclass
class Inputs:
    life: Calendar
    cohort: Cohort
    """With the mean of each growth parameter."""
    economics: Economics
    growth: np.ndarray
    """[row, parameter], in the order of `Cohort`."""
    multiples: dict[str, np.ndarray]
    """The equally likely points of natural_mortality, recruits and price."""
    fleets: np.ndarray
    fishing_share: float
    scenarios: Season | None
    reference: Season | None
    """None if the catchability is set."""
    sizes: Sizes | None
    """None if every size is caught, and at one price. So is the next."""
    reference_sizes: Sizes | None

    def first_caught(self, sizes: Sizes | None) -> int:
        """The first day on which the central cohort is large enough."""
        if sizes is None:
            return 1
        return 1 + int((_lengths(self.cohort, self.life) < sizes.capture_length).sum())

    @property
    def states(self) -> int:
        return len(self.growth) * math.prod(points.size for points in self.multiples.values())


def prepare(s: Settings, reader: Reader) -> Inputs:
    life = Calendar(day_setting("model.start", s.start), s.days)
    growth = _growth(s, reader)
    fleets = np.array(series("model.fleets", s.fleets, at_least=1, at_most=1e7))
    require((fleets % 1 == 0).all(), "model.fleets must be whole numbers of vessels.")
    require_size("Sizes in model.fleets", fleets.size, MAX_FLEETS)
    multiples = {
        name: np.ones(1)
        if parameter.is_blank()
        else grid_points(f"model.uncertainty.{name}", parameter, reader.warnings, at_most=100)
        for name, parameter in vars(s.uncertainty).items()
    }
    lives = fleets.size * len(growth) * multiples["natural_mortality"].size
    advice = "Reduce model.fleets or model.uncertainty.natural_mortality.points."
    require_size("Fleet sizes × growth rows × points of M", lives, MAX_LIVES, advice)
    biology = [s.recruits, s.natural_mortality, *growth.mean(axis=0), s.recruit_length_mm]
    cohort = Cohort(*np.array(biology))
    price, sizes, reference_sizes = _sizes(s, reader, _lengths(cohort, life))
    inputs = Inputs(
        life,
        cohort,
        Economics(*np.array([price, s.vessel_cost, s.day_cost, s.discount_rate])),
        growth,
        multiples,
        fleets,
        s.fishing_share,
        None if s.scenarios is None else _scenarios(s, life, reader),
        _reference(s, life) if s.catchability is None else None,
        sizes,
        reference_sizes,
    )
    if inputs.reference:
        require(
            np.asarray(inputs.reference.closes) >= inputs.first_caught(reference_sizes),
            "The animals reach model.reference.capture_length_mm only after that season closes.",
        )
    what = "Growth rows × points of model.uncertainty"
    require_size(what, inputs.states, MAX_STATES, "Use fewer points.")
    return inputs


def _lengths(cohort: Any, life: Calendar) -> np.ndarray:
    left = np.exp(-cohort.k * life.numbers / YEAR)
    return cohort.l_inf - (cohort.l_inf - cohort.recruit_length) * left


def _sizes(
    s: Settings, reader: Reader, lengths: np.ndarray
) -> tuple[float | None, Sizes | None, Sizes | None]:
    """The highest price, and the sizes of the seasons tried and of the reference season."""
    least, then = s.capture_length_mm, s.reference.capture_length_mm
    require(
        least <= lengths[-1],
        f"model.capture_length_mm={least:g}: the animals grow only to {lengths[-1]:.4g} mm.",
    )
    require(
        not least or then is not None or s.catchability is not None,
        "With model.capture_length_mm, give model.reference.capture_length_mm too: the least "
        "length caught in the reference season, or 0 for all. The catchability depends on it.",
    )
    if s.prices is None and not least and not then:
        return s.price_per_kg, None, None
    price, points = s.price_per_kg, (np.zeros(1), np.ones(1))
    if s.prices is not None:
        require(price is None, "Give model.price_per_kg or model.prices, not both.")
        at, prices = _prices(s, reader, lengths[-1])
        price, points = prices.max(), (at, prices / prices.max())
    return price, Sizes(np.float64(least), *points), Sizes(np.float64(then or 0), *points)


def _prices(s: Settings, reader: Reader, largest: float) -> tuple[np.ndarray, np.ndarray]:
    columns = [
        Column("length_mm", ("length", "length_cm"), dimension="length", unit="mm"),
        Column("price_per_kg", ("price",)),
    ]
    table = reader.read("prices", s.prices, columns)
    require_size(f"Rows of {table.name}", len(table), MAX_PRICES)
    header = table.headers["price_per_kg"]
    require(
        not re.search(r"(?i)(/|per)[ _]*(lbs?|pounds?|t|tonnes?|tons?|g)\b", header),
        f"{table.name}: the column {header!r} must be the price of a kg.",
    )
    lengths, prices = (table.numbers(column.name) for column in columns)
    table.check("length_mm", (lengths >= 0) & (lengths <= 1e5), "must be from 0 to 100,000 mm")
    table.check_unique("length_mm", lengths)
    table.check("price_per_kg", (prices >= 0) & (prices <= 1e18), "must be from 0 to 1e18")
    require(prices.any(), f"{table.name} has no price above 0.")
    if lengths.max() < largest / 2 or lengths.min() > largest:
        table.warn(
            f"{table.name}: its lengths run from {lengths.min():g} to {lengths.max():g} mm, but "
            f"the animals grow to {largest:.4g} mm. Beyond its ends, the end's price is used."
        )
    order = lengths.argsort()
    return lengths[order], prices[order]


def _growth(s: Settings, reader: Reader) -> np.ndarray:
    columns = [
        Column(name, also, dimension="rate", unit="years") if "k" in also else Column(name, also)
        for name, (also, _) in _GROWTH.items()
    ]
    table = reader.read("growth", s.growth, columns)
    require_size(f"Rows of {table.name}", len(table), MAX_GROWTH_ROWS)
    growth = np.column_stack([table.numbers(name) for name in _GROWTH])
    for values, (name, (_, most)) in zip(growth.T, _GROWTH.items(), strict=True):
        table.check(name, (values > 0) & (values <= most), f"must be above 0 and at most {most:g}")
    in_centimetres = _is_in_centimetres(table)
    table.reading.units["l_inf_mm"] = "cm, converted to mm" if in_centimetres else "mm"
    if in_centimetres:
        growth[:, 0] *= 10
        growth[:, 2] /= 10 ** growth[:, 3]
        reader.warnings.append(
            f"{table.name}: lengths are in cm, so weight_a is taken to give grams from cm. Both "
            "were converted to mm, the unit of model.recruit_length_mm and of the results."
        )
    table.check("l_inf_mm", growth[:, 0] > s.recruit_length_mm, "must exceed the recruits' length")
    return growth


def _is_in_centimetres(table: Table) -> bool:
    header = table.headers["l_inf_mm"]
    # A bracket may also say how the animal is measured, as in (cm, fork length).
    unit = re.match(r"linf(mm|cm|$)", simplify(header))
    require(unit, f"{table.name}: the column {header!r} must be in mm or cm.")
    return unit is not None and unit[1] == "cm"


def _season(life: Calendar, row: Mapping[str, Any], refuse: Refuse) -> tuple[float, ...]:
    vessels, vessel_days = row["vessels"], row["vessel_days"]
    if not 1 <= vessels <= 1e7:
        refuse("vessels", "must be from 1 to 10,000,000")
    if not vessel_days > 0:
        refuse("vessel_days", "must be above 0")
    outside = f"outside the cohort's life, {life.span(1, life.days)} (model.start, model.days)"
    days = []
    for name in ("opens", "closes"):
        try:
            days.append(life.day(row[name]))
        except InputError as error:
            refuse(name, str(error))
        if days[-1] > life.days:
            refuse(name, f"is {outside}")
    opens, closes = days
    if closes < opens:
        refuse(
            "closes",
            f"a season from {life.span(opens, closes)} runs {outside}. "
            "Set model.start to the date on which it recruits",
        )
    if vessel_days > (most := vessels * (closes - opens + 1)):
        fleet = f"a fleet of {vessels:,} has in {closes - opens + 1} open days"
        refuse("vessel_days", f"is more than the {most:,} vessel days that {fleet}")
    return vessels, vessel_days, opens, closes


def _scenarios(s: Settings, life: Calendar, reader: Reader) -> Season:
    dates = ("opens", "closes")
    columns = [
        Column(name, text=True, kind="date") if name in dates else Column(name, dimension="number")
        for name in Season._fields
    ]
    table = reader.read("scenarios", s.scenarios, columns)
    require_size(f"Rows of {table.name}", len(table), MAX_SCENARIOS)
    opens, closes = map(table.text, dates)
    rows = zip(
        table.whole_numbers("vessels"), table.numbers("vessel_days"), opens, closes, strict=True
    )
    seasons = [
        _season(life, dict(zip(Season._fields, row, strict=True)), partial(table.refuse, place))
        for place, row in enumerate(rows)
    ]
    table.check_unique("vessels", seasons)
    if any(map(has_year, opens + closes)):
        reader.warnings.append(
            f"{table.name}: the years of its dates are ignored, so its first season is "
            f"{life.span(*seasons[0][2:])}. Check that no spreadsheet has swapped day and month."
        )
    return Season(*np.array(seasons, float).T)


def _reference(s: Settings, life: Calendar) -> Season:
    given = asdict(s.reference)

    def refuse(name: str, cause: str) -> NoReturn:
        raise InputError(f"model.reference.{name}={given[name]}: {cause}.")

    return Season(*np.array(_season(life, given, refuse), float))
