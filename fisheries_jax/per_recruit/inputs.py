"""Settings and tables to checked arrays."""

import math
from collections.abc import Collection, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.per_recruit.model import Stock
from fisheries_jax.per_recruit.settings import BOUNDS, Growth, Ranges, Settings
from fisheries_jax.toolkit import saved_growth
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.setting_fields import require_within, series
from fisheries_jax.toolkit.tables import Column, Reader

MAX_CELLS = 1_000_000
MAX_CASES = 12
MAX_SETS = 200
USUAL_F = "0 to 1.5 by 0.05"


class Inputs(NamedTuple):
    stock: dict[str, float]
    """The fields of a model.Stock; so are the columns of ``sets`` and ``grid``."""
    capture_ages: np.ndarray
    f: np.ndarray
    spr_targets: np.ndarray
    present: pd.DataFrame
    """capture_age, mean_weight and f, of which one of the last two is blank."""
    sets: pd.DataFrame
    """Also has a column ``set`` of names."""
    grid: pd.DataFrame
    sexes: pd.DataFrame
    """As ``sets``."""
    resamples: pd.DataFrame
    """Of a saved run. That of mortality has a column ``f`` too."""


def read_run(s: Settings, reader: Reader, chosen: Collection[str]) -> Saved | None:
    """Also takes the run's units as the study's."""
    saved = saved_growth.read_saved(reader, s.growth_run, s.mortality_run, s.growth_group)
    if saved is None:
        return None
    held = ["l_inf", "k", "t0", *["w_inf", "a"] * ("a" in saved.estimate)]
    given = {f"growth.{key}": getattr(s.growth, key) for key in held}
    if "a" in saved.estimate and s.growth.b != Growth().b:
        given["growth.b"] = s.growth.b
    if "m" in saved.estimate:
        given |= {"natural_mortality": s.natural_mortality, "present.f": s.present.f}
        given["present.mean_weight"] = s.present.mean_weight
    saved_growth.refuse_both(chosen, given.items(), saved)
    require(s.ranges == Ranges(), f"Leave out model.ranges: {saved.name} has the errors.")
    require_given(s, *["growth.w_inf"] * ("a" not in saved.estimate and s.growth.a is None))
    has_sets = s.parameter_sets is not None or s.sexes is not None
    has_lengths = has_sets or s.growth.a or "length" in (s.selectivity.by, s.maturity.by)
    unit = _stated(s, "length_unit", chosen, saved, bool(has_lengths))
    saved = saved_growth.in_length_unit(saved, unit)
    s.length_unit = saved.length_unit or s.length_unit
    if "a" in saved.estimate:
        has_weights = has_sets or s.present.mean_weight is not None
        unit = _stated(s, "weight_unit", chosen, saved, has_weights)
        saved = saved_growth.in_weight_unit(saved, unit)
        s.weight_unit = saved.weight_unit or s.weight_unit
    return saved


def _stated(
    s: Settings, key: str, chosen: Collection[str], saved: Saved, has_sizes: bool
) -> str | None:
    """The user's unit. Sizes typed without one could be in the default's or in the run's."""
    own, of_run = getattr(s, key), getattr(saved, key)
    if own != getattr(Settings(), key) or key in chosen:
        return own
    require(
        not has_sizes or of_run in (None, own),
        f"{saved.name} is in {of_run}. Set model.{key} to the unit of the sizes that you gave.",
    )
    return None


def with_resamples(s: Settings, saved: Saved | None, warnings: list[str]) -> pd.DataFrame:
    """The stock, and then one for each of a saved run's resamples."""
    if saved is None:
        return pd.DataFrame([_stock(s, asdict(s.growth), s.natural_mortality, warnings)])
    rows = pd.concat([saved.estimate.to_frame().T, saved.resamples], ignore_index=True)
    rows = rows.rename(columns={"m": "natural_mortality"})
    if "a" in rows:
        rows["a"] *= rows.mean_factor
    first = rows.iloc[0]
    growth = {key: first.get(key, value) for key, value in asdict(s.growth).items()}
    stock = _stock(s, growth, first.get("natural_mortality", s.natural_mortality), warnings)
    stocks = _completed(rows, stock)
    if "a" in rows:
        stocks["w_inf"] = rows.a * rows.l_inf**rows.b
    if "z" in rows:
        stocks["f"] = rows.z - rows.natural_mortality
    return stocks


def spr_targets(s: Settings, has_maturity: bool) -> np.ndarray:
    require(
        has_maturity or s.spr_targets == Settings().spr_targets,
        "model.spr_targets needs model.maturity_age, or another form of maturity.",
    )
    return np.array(series("model.spr_targets", s.spr_targets, above=0, below=1))


def prepare(s: Settings, reader: Reader, saved: Saved | None, chosen: Collection[str]) -> Inputs:
    stocks = with_resamples(s, saved, reader.warnings)
    stock = {key: float(stocks[key][0]) for key in Stock._fields}
    if saved:
        require_given(s, *["present.capture_age"] * ("f" in stocks or s.capture_ages is None))
    present = _present(s, stock, stocks.f[0] if "f" in stocks else None)
    given = list(present.capture_age.unique()) if s.capture_ages is None else s.capture_ages
    ages = np.array(series("model.capture_ages", given))
    _check_capture_ages("model.capture_ages", ages, stock)
    f = np.array(series("model.f", USUAL_F if s.f is None else s.f, at_least=0, at_most=1000))
    targets = spr_targets(s, s.maturity_age is not None)
    cells = ages.size * max(f.size, targets.size)
    require_size("Cells of model.capture_ages × model.f", cells, MAX_CELLS, "Take longer steps.")
    if s.maturity_age is not None:
        require_within("model.maturity_age", s.maturity_age, at_least=0, below=_oldest(stock))
    require(
        s.sexes is not None or s.capture_length is None, "model.capture_length needs model.sexes."
    )
    sets, sexes = (_sets(s, reader, stock, key) for key in ("parameter_sets", "sexes"))
    grid = _grid(s, stock, len(present))
    inputs = Inputs(stock, ages, f, targets, present, sets, grid, sexes, stocks[1:])
    reader.warnings += [*_unconverted(s, chosen), *_beyond_ranges(s, inputs)]
    return inputs


def _unconverted(s: Settings, chosen: Collection[str]) -> Iterator[str]:
    units = [f"model.{key}" for key in ("length_unit", "weight_unit") if key in chosen]
    if s.preset and units and not any(key.startswith("growth.") for key in chosen):
        yield (
            f"Nothing is converted for {' or '.join(units)}, and the sizes in model.growth are "
            f"still the {s.preset} preset's. Check that they are in that unit."
        )


def _beyond_ranges(s: Settings, inputs: Inputs) -> Iterator[str]:
    for key, given in asdict(s.ranges).items():
        values, own = inputs.grid[key], inputs.stock[key]
        if given is not None and len(inputs.present) and not values.min() <= own <= values.max():
            yield (
                f"The stock's {key}, {own:g}, is outside model.ranges.{key} ({values.min():g} to "
                f"{values.max():g}), so it plays no part in P(F > F_max)."
            )


def _stock(s: Settings, given: dict[str, Any], m: float, warnings: list[str]) -> dict[str, float]:
    growth = {key: value for key, value in given.items() if value is not None}
    require(
        ("a" in growth) != ("w_inf" in growth),
        "Give one of model.growth.w_inf and model.growth.a, and set the other to null.",
    )
    if "a" in growth:
        growth["w_inf"] = growth.pop("a") * growth["l_inf"] ** growth["b"]
        require_within("W∞, from model.growth.a,", growth["w_inf"], **BOUNDS["w_inf"])
    if not 2 <= growth["b"] <= 4:
        warnings.append(f"model.growth.b is {growth['b']:g}; in most animals it is near 3.")
    max_age = math.inf if s.max_age is None else s.max_age
    require(
        max_age > max(s.recruit_age, growth["t0"]),
        f"model.max_age ({max_age:g}) must be above model.recruit_age and model.growth.t0.",
    )
    # JSON, and so run.json, has no infinity.
    s.max_age = None if max_age == math.inf else max_age
    life = {"recruit_age": s.recruit_age, "max_age": max_age}
    return {"natural_mortality": m, **growth, **life}


def _oldest(stock: dict[str, float]) -> float:
    return min(stock["max_age"], 1000)


def _check_capture_ages(key: str, ages: np.ndarray, stock: dict[str, float]) -> None:
    label = f"{key}, to lie between model.recruit_age and model.max_age,"
    require_within(label, ages, at_least=stock["recruit_age"], below=_oldest(stock))


def _present(s: Settings, stock: dict[str, float], saved_f: float | None) -> pd.DataFrame:
    given = {
        key: _in_order(f"model.present.{key}", value)
        for key, value in asdict(s.present).items()
        if value is not None
    }
    given |= {} if saved_f is None else {"f": [saved_f]}
    columns = ["capture_age", "mean_weight", "f"]
    if not given:
        return pd.DataFrame(columns=columns, dtype=float)
    require(
        len(given) == 2, "Give one of model.present.mean_weight and .f, and set the other to null."
    )
    sizes = {len(values) for values in given.values()}
    require(
        len(sizes - {1}) < 2 and max(sizes) <= MAX_CASES,
        f"The lists in model.present must be of one length, which is at most {MAX_CASES}.",
    )
    _check_capture_ages("model.present.capture_age", np.array(given["capture_age"]), stock)
    require_within("model.present.mean_weight", given.get("mean_weight", []), above=0)
    cases = {key: np.broadcast_to(values, max(sizes)) for key, values in given.items()}
    return pd.DataFrame(cases).reindex(columns=columns)


def _in_order(key: str, value: Any) -> list[float]:
    """Unlike a series, these may repeat, and pair up by their place."""
    items = value if isinstance(value, list) and value else [value]
    return [number for item in items for number in series(key, item, at_least=0)]


def _sets(s: Settings, reader: Reader, stock: dict[str, float], setting: str) -> pd.DataFrame:
    if getattr(s, setting) is None:
        return pd.DataFrame(columns=["set", *stock])
    aliases = {"natural_mortality": ("m",), "t0": ("tzero",)}
    units = {
        "natural_mortality": ("rate", "years"),
        "l_inf": ("length", s.length_unit),
        "k": ("rate", "years"),
        "t0": ("time", "years"),
        "w_inf": ("mass", s.weight_unit),
    }
    wanted = []
    for key in BOUNDS:
        dimension, unit = units.get(key, (None, None))
        wanted.append(Column(key, aliases.get(key, ()), False, dimension=dimension, unit=unit))
    label = Column("name", ("sex",) if setting == "sexes" else ("set",), text=True)
    table = reader.read(setting, getattr(s, setting), [label, *wanted])
    require(
        setting != "sexes" or len(table) == 2,
        f"{table.name} must have two rows, one for each sex. Choose them with model.rows.",
    )
    require_size(f"Rows of {table.name}", len(table), MAX_SETS)
    table.check_unique("name", table.text("name"))
    if unused := table.reading.unused:
        reader.warnings.append(
            f"{table.name}: these columns were not used: {', '.join(unused)}. The parameters' "
            f"names are {', '.join(BOUNDS)}."
        )
    given = pd.DataFrame(np.nan, index=range(len(table)), columns=list(BOUNDS))
    for key in filter(table.__contains__, BOUNDS):
        given[key] = table.numbers(key, blanks=True)
        for row, value in given[key].dropna().items():
            require_within(f"{table.locate(row, key)}: {key}", value, **BOUNDS[key])
    require(
        "converted" not in table.reading.units.get("l_inf", "") or given.a.isna().all(),
        f"{table.name}: column {table.headers.get('l_inf')!r} is not in model.length_unit, "
        f"{s.length_unit}, so a could be for either unit. Give both in {s.length_unit}.",
    )
    table.check("a", given.a.isna() | given.w_inf.isna(), "give a or w_inf, not both")
    table.check("t0", ~(given.t0 >= stock["max_age"]), "must be below model.max_age")
    table.check(
        "b",
        given.b.isna() | (given.b == stock["b"]) | given.a.notna() | given.w_inf.notna(),
        "another b needs its own a or w_inf",
    )
    sets = _completed(given, stock)
    sets["w_inf"] = given.w_inf.fillna(given.a * sets.l_inf**sets.b).fillna(sets.w_inf)
    sets.insert(0, "set", table.text("name"))
    return sets


def _grid(s: Settings, stock: dict[str, float], cases: int) -> pd.DataFrame:
    axes = {
        key: series(f"model.ranges.{key}", value, **BOUNDS[key])
        for key, value in asdict(s.ranges).items()
        if value is not None
    }
    if not axes:
        return pd.DataFrame(columns=list(stock))
    require_within("model.ranges.t0", axes.get("t0", []), below=_oldest(stock))
    cells = math.prod(map(len, axes.values())) * max(cases, 1)
    require_size("Cells of model.ranges × model.present", cells, MAX_CELLS, "Take longer steps.")
    return _completed(tidy(*({key: values} for key, values in axes.items())), stock)


def _completed(given: pd.DataFrame, stock: dict[str, float]) -> pd.DataFrame:
    """Blanks take the stock's values, and W∞ follows L∞ along its length-weight curve."""
    stocks = given.reindex(columns=list(stock)).fillna(stock)
    return stocks.assign(w_inf=stock["w_inf"] * (stocks.l_inf / stock["l_inf"]) ** stock["b"])
