"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any, NamedTuple

from fisheries_jax.bycatch.age import study as age_study
from fisheries_jax.bycatch.fit import study as fit_study
from fisheries_jax.bycatch.inputs import Inputs, prepare
from fisheries_jax.bycatch.scenarios import study as scenario_study
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader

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


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader)
    found = _ANALYSES[settings.analysis](settings, inputs, reader, seed)
    return found._replace(detail=Detail(settings, inputs, found.detail))
