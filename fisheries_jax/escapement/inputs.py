"""From settings and tables to checked arrays."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.escapement.cells import Parameters, Thresholds, Years
from fisheries_jax.escapement.model import BASES
from fisheries_jax.escapement.parameter_file import apply_parameter_file
from fisheries_jax.escapement.settings import Settings, SurveyError
from fisheries_jax.escapement.survey import Survey, read_survey, weights
from fisheries_jax.toolkit.distributions import MAX_POINTS, grid_points
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.risk_policy import acceptable_risk
from fisheries_jax.toolkit.runtime.sharding import dealt, usual_size
from fisheries_jax.toolkit.setting_fields import (
    MAX_SERIES,
    names_file,
    require_within,
    series,
)
from fisheries_jax.toolkit.tables import Column, Reader

# Computed whatever the user asks for, since the report shows them.
REPORTED_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)

MAX_CELLS_A_YEAR = 25_000_000
MAX_CELLS = 250_000_000
MAX_ROWS = 50_000_000
MAX_QUANTILES = 1001
MAX_THRESHOLDS = 100
MAX_M_POINTS = 2000
# Beyond this, fewer than 1 in 1e13 animals survive a season unfished: M is in the wrong unit.
MAX_SEASON_M = 30
# A weight that grows 22,000-fold in a season.
MAX_SEASON_GROWTH = 10

# In cells. A larger sweep takes longer than compiling does, and padding would cost it memory.
_PADDED_UP_TO = 50_000_000


@dataclass
class Inputs:
    survey: Survey
    survey_biomass: np.ndarray
    """(years, points), at the next."""
    survey_quantiles: np.ndarray
    parameters: Parameters
    quotas: np.ndarray
    thresholds: Thresholds
    quantiles: tuple[float, ...]
    bases: tuple[str, ...]
    stock_status: np.ndarray
    p_star: np.ndarray
    ofl_cv: np.ndarray

    @property
    def cells_a_year(self) -> int:
        return _cells(self.parameters) * self.survey_quantiles.size

    @property
    def is_open(self) -> bool:
        return self.parameters.immigration is not None

    @property
    def is_weighted(self) -> bool:
        return bool((self.survey.weight != 1).any())

    @property
    def padded_years(self) -> tuple[Years, np.ndarray, np.ndarray]:
        """For `spread`. With the year that is in each row, and the row that each year is in."""
        count = self.survey.year.size
        is_large = count * self.cells_a_year > _PADDED_UP_TO
        order, is_real, places = dealt(count, count if is_large else usual_size(count))
        weight = self.survey.weight[order] if self.is_weighted else None
        columns: Any = self.survey.catch[order], self.survey_biomass[order], is_real, weight
        return Years(*columns), order, places

    def main_threshold(self, measure: str = "escapement") -> float:
        """The threshold that leads: the middle one."""
        thresholds = np.asarray(getattr(self.thresholds, measure))
        return float(thresholds[thresholds.size // 2])

    @property
    def limits(self) -> pd.DataFrame:
        """The measure and threshold of each of the model's limits."""
        escapement, f_over_m, _ = self.thresholds
        groups = {"escapement": escapement, "f_over_m": f_over_m, "joint": escapement}
        rows = [(name, t) for name, values in groups.items() for t in np.asarray(values)]
        return pd.DataFrame(rows, columns=["measure", "threshold"])


def prepare(settings: Settings, reader: Reader, chosen: Collection[str]) -> Inputs:
    """``chosen`` holds the keys that the user gave."""
    s, warnings = settings, reader.warnings
    if s.parameters is not None:
        apply_parameter_file(s, reader, chosen)

    q = grid_points("model.catchability", s.catchability, warnings)
    v = grid_points("model.availability", s.availability, warnings, at_most=1)
    m = grid_points("model.natural_mortality", s.natural_mortality, warnings) * s.weeks
    require_within("model.natural_mortality.points", m.size, at_most=MAX_M_POINTS)
    require(
        m[0] >= 1e-6 and m[-1] <= MAX_SEASON_M,
        f"model.natural_mortality × model.weeks runs from {m[0]:g} to {m[-1]:g}, but must lie "
        f"between 1e-6 and {MAX_SEASON_M}. Natural mortality is a rate per week.",
    )
    require_within("model.catchability × model.availability", q[0] * v[0], at_least=1e-15)
    require_within("model.catchability", q[-1], at_most=1e6)
    if q[-1] > 1:
        warnings.append(f"Catchability reaches {q[-1]:g}: the net takes more than is in its path.")

    points: Any = q, v, m, *_opening(s, m.size, warnings)
    parameters = Parameters(*points)

    levels = _survey_quantiles(s.survey_error, warnings)
    deviates = np.array([NormalDist().inv_cdf(level) for level in levels])
    survey = read_survey(s, reader, chosen, lowest_deviate=deviates[0])
    if not survey.cv.any():
        levels, deviates = np.full(1, 0.5), np.zeros(1)
    quotas, quantiles, thresholds = _quotas(s, reader), _quantiles(s), _thresholds(s)
    _check_size(survey.year.size, _cells(parameters) * deviates.size)
    catches = survey.year.size * (quotas.size + 1)
    limits = 2 * np.size(thresholds.escapement) + np.size(thresholds.f_over_m) + 1
    for table, key, rows in (
        ("percentiles", "quantiles", catches * 6 * len(quantiles)),
        ("risk", "thresholds", catches * 2 * limits),
    ):
        require(
            rows <= MAX_ROWS,
            f"{table}.csv would have {rows:,} rows, above the limit of {MAX_ROWS:,}. "
            f"Use fewer model.quotas or model.{key}.",
        )

    stock_status = np.array(series("model.stock_status", s.stock_status, at_least=0))
    require_within("The number of model.stock_status", stock_status.size, at_most=MAX_THRESHOLDS)
    return Inputs(
        survey=survey,
        survey_biomass=_survey_points(survey, s.survey_error, deviates),
        survey_quantiles=levels,
        parameters=parameters,
        quotas=quotas,
        thresholds=thresholds,
        quantiles=quantiles,
        bases=BASES if s.basis == "both" else (s.basis,),
        stock_status=stock_status,
        p_star=acceptable_risk(s.risk_policy, stock_status),
        ofl_cv=np.array(series("model.ofl_cv", s.ofl_cv, above=0)),
    )


def _opening(s: Settings, m_points: int, warnings: list[str]) -> tuple[np.ndarray, ...]:
    """The points of immigration and of the season's growth; neither if the stock is closed."""
    arriving, growing = (
        np.zeros(1)
        if parameter.is_blank()
        else grid_points(f"model.{name}", parameter, warnings, most, may_be_zero=True)
        for name, parameter, most in (("immigration", s.immigration, 1), ("growth", s.growth, None))
    )
    growing = growing * s.weeks
    require(
        growing[-1] <= MAX_SEASON_GROWTH,
        f"model.growth × model.weeks reaches {growing[-1]:g}, but may be {MAX_SEASON_GROWTH} at "
        "most. Growth is an instantaneous rate per week: ln(final weight / first weight) / weeks.",
    )
    kinds = m_points * arriving.size * growing.size
    require(
        kinds <= MAX_M_POINTS,
        f"The points of model.natural_mortality, model.immigration and model.growth make {kinds:,} "
        f"combinations, above the limit of {MAX_M_POINTS:,}. Use fewer points.",
    )
    return (arriving, growing) if arriving.any() or growing.any() else ()


def _cells(parameters: Parameters) -> int:
    return math.prod(points.size for points in parameters if points is not None)


def _check_size(years: int, cells: int) -> None:
    require(
        cells <= MAX_CELLS_A_YEAR and years * cells <= MAX_CELLS,
        f"The grid has {cells:,} cells a year over {years} years; the limits are "
        f"{MAX_CELLS_A_YEAR:,} a year and {MAX_CELLS:,} in all. Use fewer points.",
    )


def _survey_quantiles(error: SurveyError, warnings: list[str]) -> np.ndarray:
    key = "model.survey_error"
    if error.distribution == "none":
        return np.full(1, 0.5)
    require_within(f"{key}.min", error.min, above=0, below=1)
    require_within(f"{key}.max", error.max, at_least=error.min, below=1)
    require_within(f"{key}.points", error.points, at_least=1, at_most=MAX_POINTS)
    levels = np.linspace(error.min, error.max, error.points)
    if error.points == 1 or error.min == error.max:
        levels = np.array([(error.min + error.max) / 2])
        warnings.append(f"{key} has one point: the survey's {levels[0]:g} quantile.")
    return levels


def _survey_points(survey: Survey, error: SurveyError, deviates: np.ndarray) -> np.ndarray:
    index, cv = survey.index[:, None], survey.cv[:, None]
    if error.distribution != "lognormal":
        return index * (1 + cv * deviates)
    # The index is the mean, as a swept-area estimate is designed to be.
    sigma = np.sqrt(np.log1p(cv**2))
    return index * np.exp(sigma * deviates - sigma**2 / 2)


def _quotas(s: Settings, reader: Reader) -> np.ndarray:
    if not (names_file(s.quotas) or isinstance(s.quotas, pd.DataFrame)):
        return np.array(series("model.quotas", s.quotas, at_least=0, at_most=1e18))
    column = Column("quota", ("AltQuota", "quotas"), dimension="mass")
    table = reader.read("quotas", s.quotas, [column])
    quotas = weights(table, "quota", s.unit, blanks=False)
    table.check("quota", (quotas >= 0) & (quotas <= 1e18), "a quota must be from 0 to 1e18")
    table.check_unique("quota", quotas)
    require(len(table) <= MAX_SERIES, f"{table.name} has over {MAX_SERIES:,} quotas.")
    return np.sort(quotas)


def _quantiles(s: Settings) -> tuple[float, ...]:
    quantiles = series("model.quantiles", s.quantiles, at_least=0, at_most=1)
    require_within("The number of model.quantiles", len(quantiles), at_most=MAX_QUANTILES)
    return tuple(sorted({*quantiles, *REPORTED_QUANTILES}))


def _thresholds(s: Settings) -> Thresholds:
    key = "model.thresholds"
    escapement = series(f"{key}.escapement", s.thresholds.escapement, at_least=1e-6, below=1)
    f_over_m = series(f"{key}.f_over_m", s.thresholds.f_over_m, above=0, at_most=20)
    require_within(f"The number of {key}", len(escapement + f_over_m), at_most=MAX_THRESHOLDS)
    return Thresholds(np.array(escapement), np.array(f_over_m), np.float64(s.joint_f_over_m))
