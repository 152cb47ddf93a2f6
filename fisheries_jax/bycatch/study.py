"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any, NamedTuple

from fisheries_jax.bycatch.age import study as age_study
from fisheries_jax.bycatch.bayes import study as bayes_study
from fisheries_jax.bycatch.fit import study as fit_study
from fisheries_jax.bycatch.inputs import Inputs, prepare
from fisheries_jax.bycatch.scenarios import study as scenario_study
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.needs import entries
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader

_ANALYSES = {
    "scenarios": scenario_study.analyse,
    "fit": fit_study.analyse,
    "bayes": bayes_study.analyse,
    "age_structured": age_study.analyse,
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs
    found: Any
    """Each scenario's draws of the first year's abundance, by name; or a Bayesian fit's priors."""


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    _refuse_idle(settings, chosen)
    inputs = prepare(settings, reader)
    found = _ANALYSES[settings.analysis](settings, inputs, reader, seed)
    return found._replace(detail=Detail(settings, inputs, found.detail))


def _refuse_idle(s: Settings, chosen: Collection[str]) -> None:
    """A setting of the user's that another of theirs leaves with no effect."""
    causes = {}
    if s.analysis in ("fit", "bayes") and s.surveys is not None:
        causes["abundance"] = "with model.surveys"
    if s.analysis == "age_structured":
        if not s.age.with_draws:
            drawn = (
                "draws",
                "projection",
                "max_growth_range",
                "age.counted",
                "age.catchability_cv",
            )
            causes = dict.fromkeys(drawn, "without model.age.with_draws=true")
        if s.bands is not None:
            causes["age.inshore_area_share"] = "with model.bands"
    if not s.projection.chance:
        causes["projection.natural_deaths"] = "without model.projection.chance=true"
    for entry in entries(s):
        cause = causes.get(entry.key) or causes.get(entry.lineage()[0].key)
        is_idle = cause and entry.key in chosen and not entry.is_default
        require(not is_idle, f"model.{entry.key} has no effect {cause}.")
