"""Settings and the table of years in, checked arrays out."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from fisheries_jax.state_space.laplace.model import STEPS
from fisheries_jax.state_space.priors import priors_from
from fisheries_jax.state_space.records import Observations, Priors
from fisheries_jax.state_space.settings import Bayes, Settings
from fisheries_jax.toolkit.catch_series import (
    LEAST_YEARS,
    Series,
    abundance,
    read_series,
    years_in_words,
)
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.risk_policy import acceptable_risk
from fisheries_jax.toolkit.runtime.sharding import usual_size
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.setting_fields import as_list, require_within, series
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.text import counted

MAX_CATCHES = 101
MAX_YEARS_AHEAD = 4
"""From the first year after the data to the advice year."""


@dataclass
class Inputs:
    years: np.ndarray
    names: list[str]
    """Of the indices."""
    observations: Observations
    """Padded with NaN to a usual size, so that similar series share a compiled program."""
    priors: Priors
    unit: str
    advice_year: int
    catches: np.ndarray | None
    """To project."""

    @property
    def catch(self) -> np.ndarray:
        return self.observations.catch[: self.years.size]

    @property
    def indices(self) -> np.ndarray:
        return self.observations.indices[: self.years.size, : len(self.names)]

    @property
    def last_catch(self) -> int:
        return last_row(self.catch)

    def until(self, last_catch: int, last_index: int) -> tuple[Observations, Priors]:
        """Without what comes after these rows."""
        seen, rows = self.observations, np.arange(len(self.observations.catch))
        known = self.priors.depletion
        return (
            seen._replace(
                catch=np.where(rows <= last_catch, seen.catch, np.nan),
                indices=np.where(rows[:, None] <= last_index, seen.indices, np.nan),
            ),
            self.priors._replace(
                depletion=known._replace(sd=np.where(rows <= last_index, known.sd, np.inf))
            ),
        )


def last_row(values: np.ndarray) -> int:
    """That has a value, or -1."""
    known = np.isfinite(values).reshape(len(values), -1).any(axis=1)
    return int(np.flatnonzero(known).max(initial=-1))


def index_steps(seen: Observations) -> np.ndarray:
    """[year, index]: the point nearest to each, as the model has it."""
    within = np.floor(seen.timing * STEPS + 0.5).astype(int)
    return STEPS * np.arange(len(seen.catch))[:, None] + within


def last_point(seen: Observations) -> int:
    """Of any observation. A catch reaches to its year's last point."""
    of_indices = index_steps(seen)[np.isfinite(seen.indices)].max(initial=0)
    return int(max(STEPS * last_row(seen.catch) + STEPS - 1, of_indices))


def prepare(s: Settings, reader: Reader) -> Inputs:
    _check_settings(s)
    read = read_series(s, reader, "data", s.data, _error_columns(s), drop_zero_index=True)
    indices = abundance(read, "The fit", reader.warnings)
    reader.warnings += _passed_over(read, indices)
    catch = pd.Series(read.catch, read.year)
    choose = _yearly_span if s.fit == "bayes" else _continuous_span
    catch, indices = choose(read.name, catch, indices, reader.warnings)
    _check_counts(read.name, catch, indices)
    years, names = catch.index.to_numpy(), [str(name) for name in indices]
    shape = usual_size(years.size), max(2, 1 << (len(names) - 1).bit_length())

    def stated(key: str, observed: pd.DataFrame, default: float) -> np.ndarray:
        return _stated_errors(read, key, observed, default)

    error = stated("index_se", indices, 0)
    observations = Observations(
        _padded(catch.to_numpy(), shape[:1], np.nan),
        _padded(indices.to_numpy(), shape, np.nan),
        _padded(_timing(s, read, names, reader.warnings), shape[1:], 0),
        _padded(stated("catch_scale", catch.to_frame(), 1)[:, 0], shape[:1], 1),
        _padded(stated("index_scale", indices, 1), shape, 1),
        _padded(np.hypot(error, s.bayes.index_sd if s.fit == "bayes" else 0), shape, 0),
    )
    after = -(-last_point(observations) // STEPS)
    advice_year = s.advice_year if s.advice_year is not None else int(years[0] + after)
    require(
        0 <= advice_year - years[0] - after <= MAX_YEARS_AHEAD,
        f"model.advice_year must be from {years[0] + after}, the first year after the data, to "
        f"{years[0] + after + MAX_YEARS_AHEAD}.",
    )
    catches = None
    if s.catches is not None:
        catches = np.array(series("model.catches", s.catches, at_least=0, at_most=1e18))
        require_within("The number of model.catches", catches.size, at_most=MAX_CATCHES)
    priors = priors_from(s, years, len(names), observations)
    return Inputs(years, names, observations, priors, read.unit, advice_year, catches)


def _check_settings(s: Settings) -> None:
    acceptable_risk(s.risk_policy, 1.0)
    others = {"bayes": s.bayes != Bayes(), "sampler": s.sampler != Sampler()}
    if s.fit == "bayes":
        timing = s.index_timing if isinstance(s.index_timing, list) else [s.index_timing]
        others = {"index_timing": any(timing), "starts": s.starts != Settings().starts}
    for key, is_set in others.items():
        other = "laplace" if s.fit == "bayes" else "bayes"
        require(not is_set, f"model.{key} has no effect with model.fit={s.fit}. It is for {other}.")


def _passed_over(read: Series, indices: pd.DataFrame) -> list[str]:
    others = [read.headers[part] for part in ("biomass", "effort") if part in read.headers]
    if not (unused := others if read.indices else others[1:]):
        return []
    return [
        f"{read.name}: the fit follows {', '.join(indices)}, and not {' or '.join(unused)}. List "
        "every index to use in model.columns.index."
    ]


def _padded(values: np.ndarray, shape: tuple[int, ...], fill: float) -> np.ndarray:
    more = [(0, size - now) for size, now in zip(shape, values.shape, strict=True)]
    return np.pad(values.astype(float), more, constant_values=fill)


def _error_columns(s: Settings) -> list[Column]:
    return [
        Column(f"{key} {number}", setting=f"model.columns.{key}", header=str(header), kind="index")
        for key in ("index_se", "index_scale", "catch_scale")
        for number, header in enumerate(as_list(getattr(s.columns, key)), 1)
    ]


def _stated_errors(read: Series, key: str, observed: pd.DataFrame, default: float) -> np.ndarray:
    """[year, series], from the columns that ``model.columns.<key>`` names."""
    parts = [part for part in read.more if part.startswith(key)]
    if not parts:
        return np.full(observed.shape, default)
    require(
        len(parts) == observed.shape[1],
        f"model.columns.{key} must have one header for each series: {observed.shape[1]}, not "
        f"{len(parts)}.",
    )
    stated = pd.DataFrame({part: read.more[part] for part in parts}, read.year).loc[observed.index]
    low, high = (0, 5) if key == "index_se" else (1e-3, 1e3)
    for part, (_, values) in zip(parts, observed.items(), strict=True):
        wrong = values.notna() & ~stated[part].between(low, high)
        require(
            not wrong.any(),
            f"{read.name}: {read.headers[part]} must be from {low:g} to {high:g}"
            f"{' (0.2, not 20%)' * (key == 'index_se')} wherever its series has a value. It is "
            f"not in {years_in_words(observed.index[wrong].to_numpy()) if wrong.any() else ''}.",
        )
    return np.where(observed.notna(), stated, default)


def _continuous_span(
    name: str, catch: pd.Series, indices: pd.DataFrame, warnings: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    if (catch == 0).any():
        zeros = f"catch is 0 in {years_in_words(catch.index[catch == 0].to_numpy())}"
        remedy = (
            "If the fishery was closed, enter a small catch, or use model.fit=bayes, which keeps "
            "zeros."
        )
        # Taken as unknown, the fishing before the closure would be reported as the present F.
        require(
            catch.dropna().iloc[-1] > 0,
            f"{name}: the {zeros}, and this fit cannot end on a zero. {remedy} If it is unknown, "
            "leave it blank.",
        )
        warnings.append(
            Serious(
                f"The {zeros}. A log-normal catch cannot be 0, so the fit takes it to be unknown. "
                f"{remedy}"
            )
        )
    catch = catch.where(catch > 0)
    years = catch.index[catch.notna() | indices.notna().any(axis=1)]
    return catch.loc[years[0] : years[-1]], indices.loc[years[0] : years[-1]]


def _yearly_span(
    name: str, catch: pd.Series, indices: pd.DataFrame, warnings: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    first, last = catch.dropna().index[[0, -1]]
    if (gaps := catch.loc[first:last].isna()).any():
        raise InputError(
            f"{name} has no catch for {years_in_words(gaps.index[gaps].to_numpy())}, and "
            "model.fit=bayes needs every year's. Enter it, or use model.fit=laplace."
        )
    seen = indices.dropna(how="all").index.to_numpy()
    if (outside := seen[(seen < first) | (seen > last + 1)]).size:
        warnings.append(
            f"The yearly model follows the catches, and leaves out the index of "
            f"{years_in_words(outside)}."
        )
    last += last + 1 in seen
    return catch.loc[first:last], indices.loc[first:last]


def _check_counts(name: str, catch: pd.Series, indices: pd.DataFrame) -> None:
    counts = indices.count()
    for what, count in (("a catch above 0", (catch > 0).sum()), ("an index", counts.max())):
        require(
            count >= LEAST_YEARS,
            f"{name} has too few years to fit: {counted(int(count), 'year')} with {what}, and "
            f"{LEAST_YEARS} are needed.",
        )
    require(
        counts.min() >= 2,
        f"{name}: index {counts.idxmin()} has {counted(int(counts.min()), 'value')} in the years "
        "used, which shows no trend. Leave it out of model.columns.index.",
    )


def _timing(s: Settings, read: Series, names: list[str], warnings: list[str]) -> np.ndarray:
    if s.fit == "bayes":
        return np.zeros(len(names))
    if s.index_timing is None:
        if not read.indices and read.biomass is None:
            return np.array([0.5])
        if rates := [name for name in names if "cpue" in name.casefold()]:
            warnings.append(
                f"{', '.join(rates)} is taken to be of 1 January. A whole year's CPUE belongs at "
                "mid-year: model.index_timing=0.5."
            )
        return np.zeros(len(names))
    timing = as_list(s.index_timing)
    require(
        len(timing) in (1, len(names))
        and all(isinstance(share, Real) and not isinstance(share, bool) for share in timing),
        f"model.index_timing must be one fraction of the year, or one for each of "
        f"{', '.join(names)}.",
    )
    require_within("model.index_timing", timing, at_least=0, at_most=1)
    return np.broadcast_to(np.array(timing, float), len(names))
