"""Tables of the largest quota with a parameter known, and with the stock open."""

import math
from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.observed import axes_of
from fisheries_jax.escapement.research import Case, largest_by_case
from fisheries_jax.escapement.settings import Settings
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.runtime.sharding import prepare_spread

_IMMIGRATION = (0.0, 0.25, 0.5, 0.75, 1.0)
_WEEKLY = ("natural_mortality", "growth")


def prepare_research(settings: Settings, inputs: Inputs) -> Callable[[], pd.DataFrame]:
    """Each uncertain parameter in turn, fixed at its lowest, middle and highest point."""
    whole = Case(inputs.padded_years[0].survey_biomass, inputs.parameters)
    labels, cases = [], []
    for name in axes_of(whole.parameters):
        is_survey = name == "survey_error"
        points = inputs.survey_quantiles if is_survey else getattr(whole.parameters, name)
        places = {"lowest": 0, "middle": points.size // 2, "highest": -1}
        if points.size < 3:
            places = {"lowest": 0, "highest": -1} if points.size == 2 else {}
        for level, place in places.items():
            value, same = points[place], np.full(points.size, place)
            labels.append((name, level, value / settings.weeks if name in _WEEKLY else value))
            if is_survey:
                cases.append(whole._replace(survey_biomass=whole.survey_biomass[:, same]))
            else:
                fixed: dict[str, Any] = {name: points[same]}
                cases.append(whole._replace(parameters=whole.parameters._replace(**fixed)))
    return _prepare(inputs, pd.DataFrame(labels, columns=["parameter", "level", "value"]), cases)


def prepare_open_stock(settings: Settings, inputs: Inputs) -> Callable[[], pd.DataFrame]:
    """Over immigration, at no growth, the run's highest and half that.

    Without growth in the run, that is a weight that doubles, or doubles twice, in the season.
    """
    whole = Case(inputs.padded_years[0].survey_biomass, inputs.parameters)
    growth = whole.parameters.growth
    most = growth.max() if growth is not None and growth.any() else math.log(4)
    labels = tidy({"growth": most * np.array([0, 0.5, 1])}, {"immigration": _IMMIGRATION})
    cases = [
        whole._replace(parameters=whole.parameters._replace(immigration=s[None], growth=g[None]))
        for g, s in labels.to_numpy()
    ]
    return _prepare(inputs, labels.assign(growth=labels.growth / settings.weeks), cases)


def _prepare(inputs: Inputs, labels: pd.DataFrame, cases: list[Case]) -> Callable[[], pd.DataFrame]:
    def table(largest: Any) -> pd.DataFrame:
        return tidy(
            {"basis": inputs.bases, "threshold": inputs.main_threshold()},
            {"stock_status": inputs.stock_status, "p_star": inputs.p_star},
            labels,
            max_quota=largest.transpose(1, 2, 0),
        )

    if not cases:
        return lambda: table(np.zeros((0, len(inputs.bases), inputs.p_star.size)))
    found = prepare_spread(
        largest_by_case,
        jax.tree.map(lambda *parts: np.stack(parts), *cases),
        inputs.padded_years[0],
        inputs.main_threshold(),
        inputs.p_star,
        np.array([basis == "initial_biomass" for basis in inputs.bases]),
    )
    return lambda: table(found())
