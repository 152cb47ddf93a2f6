"""Which settings bear on a run: those of its analysis, and of its own population."""

from collections.abc import Collection
from functools import reduce
from typing import Any

from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.errors import require
from fisheries_jax.schema import require_choice

_ONLY_FOR = {
    "scenarios": (
        *("captures", "observed", "abundance", "max_growth_range", "calibration", "draws"),
        *("scenarios", "only_scenarios", "projection", "pbr"),
    ),
    "fit": ("captures", "observed", "surveys", "fit"),
    "age_structured": ("abundance", "age"),
}
# These are facts about the preset's population, and could only be wrong for another.
_FACTS = (
    *("captures", "surveys", "targets", "first_year", "abundance.total"),
    *("adjustments.scale", "adjustments.copy", "adjustments.fill"),
    *("observed.abundance_source", "calibration.initial_total"),
)
# These may suit another population, so they stay and are named.
_ASSUMPTIONS = (
    *("abundance.year", "abundance.cv", "max_growth", "max_growth_range"),
    *("pbr.recovery_factor", "age.catchability", "age.maturity_50"),
    *("age.maturity_50_to_95", "age.calf_survival", "age.adult_survival", "age.vulnerability"),
    *("age.inshore_animal_share", "age.inshore_area_share"),
)


def refuse_idle_settings(s: Settings, chosen: Collection[str]) -> None:
    """A setting that would change nothing is a sign of the wrong analysis."""
    require_choice("model.analysis", s.analysis, _ONLY_FOR)
    for key in sorted(chosen):
        users = " or ".join(name for name in _ONLY_FOR if _group(key) in _ONLY_FOR[name])
        require(
            _bears_on(s, key) or not _differs_from_default(s, key),
            f"model.{key} has no effect with model.analysis={s.analysis}. It is for {users}.",
        )


def adopt(s: Settings, areas: Collection[str], chosen: Collection[str]) -> list[str]:
    """Drop the preset's facts if the areas are not its own. Returns the warnings."""

    def inherited(keys: Collection[str]) -> list[str]:
        unset = (key for key in keys if key not in chosen and _bears_on(s, key))
        return [key for key in unset if _differs_from_default(s, key)]

    if not s.preset or not {"effort", "areas", "surveys"} & set(chosen):
        return []
    warnings = []
    if set(areas) != set(s.preset_areas):
        dropped = inherited(_FACTS)
        for key in dropped:
            group, _, name = key.rpartition(".")
            setattr(_get(s, group), name, _get(Settings(), key))
        own = {
            name: scenario
            for name, scenario in s.scenarios.items()
            if name in s.only_scenarios
            or any(key.startswith(f"scenarios.{name}.") for key in chosen)
        }
        dropped += ["scenarios"] if own != s.scenarios and _bears_on(s, "scenarios") else []
        s.scenarios = own
        if dropped:
            warnings.append(
                f"These are not the {s.preset} preset's areas, so its values for these settings "
                f"were dropped: {', '.join(dropped)}."
            )
    early = ("early_effort", "ramp_from") if s.first_year is not None else ()
    if kept := inherited((*_FACTS, *early, *_ASSUMPTIONS)):
        warnings.append(
            f"Check that these suit your data; they are the {s.preset} preset's: {', '.join(kept)}."
        )
    return warnings


def _group(key: str) -> str:
    return key.partition(".")[0]


def _bears_on(s: Settings, key: str) -> bool:
    general = not any(_group(key) in groups for groups in _ONLY_FOR.values())
    return general or _group(key) in _ONLY_FOR[s.analysis]


def _differs_from_default(s: Settings, key: str) -> bool:
    key = "scenarios" if _group(key) == "scenarios" else key
    return (_get(s, key) == _get(Settings(), key)) is not True


def _get(s: Settings, key: str) -> Any:
    return reduce(getattr, filter(None, key.split(".")), s)
