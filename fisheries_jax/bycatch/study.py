"""Settings in, Result out."""

from collections.abc import Collection
from typing import Any, NamedTuple

from fisheries_jax.bycatch import age_study, fit_study, scenario_study
from fisheries_jax.bycatch.inputs import Inputs, prepare
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.inherited import telling_of
from fisheries_jax.result import Result
from fisheries_jax.tables import Reader

_ANALYSES = {
    "scenarios": scenario_study.analyse,
    "fit": fit_study.analyse,
    "age_structured": age_study.analyse,
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs
    initial_abundance: Any
    """Each scenario's draws, by name."""


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Result:
    inputs = prepare(settings, reader, chosen)
    with telling_of(settings, inputs.left_out, reader.warnings):
        result = _ANALYSES[settings.analysis](settings, inputs, reader, seed)
    result._detail = Detail(settings, inputs, result._detail)
    return result
