"""Which settings bear on a run: those of its analysis, and of its own population."""

from collections.abc import Collection, Iterable

from fisheries_jax import datasets
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.inherited import inherited, is_chosen, is_default, leave_out, value_of
from fisheries_jax.toolkit.setting_fields import require_choice

_ONLY_FOR = {
    "scenarios": (
        *("captures", "observed", "abundance.year", "abundance.total", "abundance.cv"),
        *("max_growth_range", "calibration", "draws", "scenarios", "only_scenarios"),
        *("projection", "pbr"),
    ),
    "fit": ("captures", "observed", "surveys", "fit"),
    "age_structured": ("abundance.year", "abundance.total", "age"),
}
_TABLES = ("captures", "surveys")
# These are facts about the preset's population, and could only be wrong for another.
_FACTS = (
    *(*_TABLES, "targets", "first_year", "abundance.year", "abundance.cv", "abundance.total"),
    *("adjustments.scale", "adjustments.copy", "adjustments.fill"),
    *("observed.abundance_source", "calibration.initial_total", "age.catchability"),
)
# These may suit another population, so they stay and are named.
_ASSUMPTIONS = (
    *("max_growth", "max_growth_range", "pbr.recovery_factor", "age.maturity_50"),
    *("age.maturity_50_to_95", "age.calf_survival", "age.adult_survival", "age.vulnerability"),
    *("age.inshore_animal_share", "age.inshore_area_share"),
)


def refuse_idle_settings(s: Settings, chosen: Collection[str]) -> None:
    """A setting that would change nothing is a sign of the wrong analysis."""
    require_choice("model.analysis", s.analysis, _ONLY_FOR)
    for key in sorted(chosen):
        whole = "scenarios" if key.startswith("scenarios.") else key
        # A survey's year and CV come together, so the CV is let pass where only the year counts.
        users = _users("abundance.year" if key == "abundance.cv" else key)
        require(
            s.analysis in users or is_default(s, whole),
            f"model.{key} has no effect with model.analysis={s.analysis}. "
            f"It is for {' or '.join(users)}.",
        )


def has_own_data(s: Settings, chosen: Collection[str]) -> bool:
    return bool(s.preset and {"effort", "areas", "surveys"} & set(chosen))


def leave_other_population(
    s: Settings, areas: Collection[str], chosen: Collection[str]
) -> list[str]:
    """Drop the preset's facts if the areas are not its own. Returns the keys that mattered."""
    # A user who writes their own areas there has not made the preset's history theirs.
    if set(areas) == set(s.preset_areas) and "preset_areas" not in chosen:
        return []
    facts, scenarios = inherited(s, _FACTS, chosen), _inherited_scenarios(s, chosen)
    leave_out(s, facts)
    s.scenarios = {name: each for name, each in s.scenarios.items() if name not in scenarios}
    named = [f"scenarios.{name}" for name in scenarios]
    return _in_use(s, facts + (named if s.scenarios or not named else ["scenarios"]))


def borrowed(s: Settings, chosen: Collection[str]) -> list[str]:
    """A warning of what is still the preset's, once its data are not."""
    # The unedited copies that init makes have a warning of their own.
    copies = [key for key in _TABLES if not datasets.locate(str(value_of(s, key)))]
    early = ("early_effort", "ramp_from") if s.first_year is not None else ()
    keys = inherited(s, [k for k in (*_FACTS, *early, *_ASSUMPTIONS) if k not in copies], chosen)
    keys += [
        f"scenarios.{name}.rate"
        for name, scenario in s.scenarios.items()
        if not isinstance(scenario.rate, str) and f"scenarios.{name}.rate" not in chosen
    ]
    text = f"Check that these suit your population; they are the {s.preset} preset's"
    return [f"{text}: {', '.join(kept)}."] if (kept := _in_use(s, keys)) else []


def _inherited_scenarios(s: Settings, chosen: Collection[str]) -> list[str]:
    unnamed = [name for name in s.scenarios if name not in s.only_scenarios]
    return [name for name in unnamed if not is_chosen(f"scenarios.{name}", chosen)]


def _users(key: str) -> list[str]:
    """The analyses that a setting bears on."""
    users = [name for name, keys in _ONLY_FOR.items() if any(is_chosen(k, [key]) for k in keys)]
    return users or list(_ONLY_FOR)


def _in_use(s: Settings, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if s.analysis in _users(key)]
