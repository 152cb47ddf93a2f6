"""The bycatch method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table

# Faster growth than this is no long-lived animal's, and is more likely a mistyped percentage.
MAX_GROWTH = 1.5

_SCENARIOS, _FIT, _BAYES, _AGES = "scenarios", "fit", "bayes", "age_structured"
_FITS, _WITHOUT_AGES = (_FIT, _BAYES), (_SCENARIOS, _FIT, _BAYES)
_assumed = partial(setting, lend=Lend.ASSUMPTION)
_local = partial(setting, lend=Lend.LOCAL)
_for_scenarios = partial(setting, only_for=(_SCENARIOS,))
_share = partial(_assumed, NEEDED, unit="a fraction", above=0)


def _area_names(s: "Settings") -> list[str]:
    from fisheries_jax.bycatch.inputs import area_names

    return area_names(s)


def _starts_early(s: "Settings") -> bool:
    return s.first_year is not None


def _has_draws(s: "Settings") -> bool:
    return s.analysis != _AGES or s.age.with_draws


@dataclass
class Columns:
    area: str | None = None
    year: str | None = None
    effort: str | None = None
    area_km2: str | None = None
    abundance: str | None = None
    cv: str | None = None
    captures: str | None = None
    observed_effort: str | None = None


@dataclass
class Adjustments:
    scale: list[Any] = setting([], "Each is [year, factor]")
    copy: list[Any] = setting([], "Each is [from year, to year]")
    fill: list[Any] = setting([], "Each is [year, area, km]", reads=(int, str, float))


@dataclass
class Abundance:
    year: int = setting(
        None, "The year of the abundances in the table of areas", needed=(_SCENARIOS, _AGES)
    )
    cv: float = setting(
        None,
        "The CV of their total",
        unit="a fraction",
        needed=(_SCENARIOS,),
        at_least=0,
        at_most=2,
    )
    total: float | None = setting(None, "Scales them to this total", above=0, at_most=1e12)
    share_cv: float = setting(
        0.05,
        "The CV of each area's share of them",
        unit="a fraction",
        only_for=_FITS,
        at_least=0.01,
        at_most=2,
    )


@dataclass
class Calibration:
    initial_total: float | None = setting(
        NEEDED, "The animals in the first year, which gives the rate 'calibrated'", above=0
    )


@dataclass
class Observed:
    abundance_source: str | None = _local(None, "Which column of abundance, if there are several")
    strata: str = setting("separate", "Or combined, to pool the bands of distance from shore")


@dataclass
class Scenario:
    rate: Any = _assumed(None, applies=lambda scenario: not isinstance(scenario.rate, str))
    rate_factor: float = 1.0
    uncertain_rate: bool = False
    early_effort: str | None = None
    max_growth_range: list[float] | None = None


@dataclass
class Projection:
    years: int = setting(50, "0 for none", at_least=0, at_most=300)
    effort: Any = setting([0, 0.5, 1], "Multiples of the last year's")
    recovery_level: float = setting(0.8, "Of the first year's abundance", above=0, below=1)
    recovery_chance: float | None = setting(
        0.8,
        "The largest effort that gives this chance of recovery is sought; null for no search",
        unit="a fraction",
        above=0,
        below=1,
    )
    recovery_year: int | None = setting(None, "The year of that recovery; null for the last")
    chance: bool = setting(
        False, "true for whole animals, born and dying at random", only_for=_WITHOUT_AGES
    )
    natural_deaths: float = _assumed(
        0.05,
        "With chance, the share of the animals that die each year without nets",
        applies=lambda projection: projection.chance,
        at_least=0,
        below=1,
    )
    risk_below: float | None = _local(
        None, "Gives the risk of falling below this many animals", above=0, at_most=1e12
    )


@dataclass
class Removal:
    r_max: float | None = setting(None, "null for max_growth - 1", at_least=0, at_most=0.5)
    recovery_factor: float = _assumed(0.5, "0.1 is usual if endangered", above=0, at_most=1)


@dataclass
class Fitting:
    by_area: bool = setting(False, "true for a rate in each area")
    period_starts: list[int] = setting([], "Years in which a new rate begins")
    starts: int = setting(8, "Searches, of which the best is kept", at_least=1, at_most=32)
    other_rates: dict[str, float] = setting(
        dict, "Shown beside the fitted rate, as in {earlier: 0.0005}", lend=Lend.ESTIMATE
    )


@dataclass
class Priors:
    rate: list[float] | None = _local(None, "[low, high], which hold 95%; null for a wide one")
    capacity: list[float] | None = _local(None, "The same, for the K of all areas together")


@dataclass
class Ages:
    catchability: Any = _local(
        NEEDED,
        "One or more rates to try",
        unit="in captures per vulnerable animal for each metre of net per nmi²",
    )
    plus_group: int = setting(20, "This age holds all older animals too", at_least=1, at_most=100)
    maturity_50: float = _assumed(
        NEEDED, "The age at which half are mature", unit="in years", above=0
    )
    maturity_50_to_95: float = _assumed(
        NEEDED, "The time from then until 95% are", unit="in years", above=0
    )
    calf_survival: float = _share(
        "Survival of the first year, without nets", below=1, unless=("age.survival_curve",)
    )
    adult_survival: float = _share("Survival of each later year", below=1)
    survival_curve: list[float] | None = _assumed(
        None,
        "For survival that peaks at adult_survival: [the age at which the peak starts, its length, "
        "the years before it at which survival is half, the years after it]",
        above=0,
    )
    vulnerability: list[float] = _assumed(
        [1], "From age 0; the last value holds for older ages", at_least=0, at_most=1
    )
    inshore_animal_share: float = _share("The share of the animals inshore", at_most=1)
    inshore_area_share: float = _share(
        "The share of each area that is inshore", at_most=1, unless=("bands",), replaces="bands"
    )
    capacity: str = setting(
        "by_area",
        "A K for each area, or one that the areas share as they do the abundance",
        choices=("by_area", "one"),
    )
    with_draws: bool = setting(False, "true to add draws and projections")
    counted: str = _assumed(
        "all",
        "For the draws, the animals that the abundance counts",
        choices=("inshore_without_calves", "without_calves", "all"),
        applies=lambda ages: ages.with_draws,
    )
    catchability_cv: float = setting(
        0.0, "For the draws, the CV of each catchability", unit="a fraction", at_least=0, at_most=2
    )


@dataclass
class Settings(StudySettings):
    """Depletion of a long-lived population by nets, from effort by area and its abundance."""

    RETIRED = ("preset_areas",)

    method: str = "bycatch"
    analysis: str = setting(
        _SCENARIOS,
        "Try rates, estimate them by likelihood or with priors, or add ages",
        choices=(*_WITHOUT_AGES, _AGES),
    )

    effort: Any = table(
        NEEDED,
        "A table of year, area, effort (km of net), and optionally target and season",
        header="year,area,effort",
        main=True,
        stock=True,
    )
    areas: Any = table(
        NEEDED,
        "A table with a row an area: area, area_km2, abundance (but not with surveys) and, for "
        "age_structured, inshore_effort_share (a fraction)",
        header="area,area_km2,abundance",
        stock=True,
        places=_area_names,
    )
    captures: Any = table(
        None,
        "A table of year, area, captures, observed_effort (km) and, for scenarios, area_km2 and "
        "abundance",
        header="year,area,captures,observed_effort,area_km2,abundance",
        only_for=_WITHOUT_AGES,
        stock=True,
        lend=Lend.LOCAL,
    )
    surveys: Any = table(
        NEEDED,
        "A table of year, area ('all' for a survey of every area), abundance and cv (a fraction)",
        header="year,area,abundance,cv",
        only_for=_FITS,
        unless=("abundance.year",),
        stock=True,
        lend=Lend.LOCAL,
    )
    bands: Any = table(
        None,
        "A table with a row an area: area, and the sizes of its inshore and offshore bands",
        header="area,inshore_km2,offshore_km2",
        only_for=(_AGES,),
        stock=True,
        lend=Lend.LOCAL,
    )
    columns: Columns = setting(Columns, "Your headers, where they are not these names")

    targets: list[str] = _local([], "The target species whose effort counts; empty for all")
    adjustments: Adjustments = _local(Adjustments, "To the effort, in this order")
    first_year: int | None = _local(None, "The population is at K; null for the first with effort")
    early_effort: str = _assumed(
        "constant",
        "Before the records: constant at their early mean, or a ramp up to it",
        applies=_starts_early,
    )
    early_years: int = setting(3, "Recorded years in that mean")
    ramp_from: float = _assumed(
        0.0, "The ramp's first value, as a share of that mean", applies=_starts_early
    )

    abundance: Abundance = _local(
        Abundance, applies=lambda s: s.analysis not in _FITS or s.surveys is None
    )
    max_growth: float = _assumed(
        NEEDED,
        "λ, the yearly multiplier of a very small population, as 1.04 is for 4% a year",
        at_least=1,
        at_most=MAX_GROWTH,
    )
    max_growth_range: list[float] | None = _assumed(
        None, "[low, high], from which λ is drawn", applies=_has_draws
    )
    movement: float = _assumed(
        0.0,
        "The share of the animals that settle afresh each year, in proportion to the areas' K",
        applies=lambda s: s.movement != 0,
        at_least=0,
        at_most=1,
    )
    unseen_deaths: float = _assumed(
        0.0,
        "Deaths in nets that no observer would see, for each capture",
        applies=lambda s: s.unseen_deaths != 0,
        at_least=0,
        at_most=100,
    )

    observed: Observed = setting(
        Observed, "Which rate from the captures is 'observed'", only_for=_WITHOUT_AGES
    )
    calibration: Calibration = _for_scenarios(
        Calibration,
        needed=lambda s: any(
            each.rate == "calibrated"
            for name, each in s.scenarios.items()
            if name in (s.only_scenarios or s.scenarios)
        ),
        lend=Lend.LOCAL,
    )
    draws: int = setting(
        5000, "Of abundance and λ, or of a fit's parameters", only_for=(_SCENARIOS, _FIT, _AGES)
    )
    scenarios: dict[str, Scenario] = _for_scenarios(
        dict,
        "Entanglement rates to try, as in {low: {rate: 0.0001}}",
        unit="in captures per animal for each metre of net per km²",
        needed=True,
        unless=("captures", "calibration.initial_total"),
        lend=Lend.LOCAL,
        kept_by="only_scenarios",
    )
    only_scenarios: list[str] = _for_scenarios([], "The names to run; empty for all")
    projection: Projection = setting(Projection, applies=_has_draws)
    pbr: Removal = setting(Removal, "Potential biological removal", only_for=_WITHOUT_AGES)

    fit: Fitting = setting(Fitting, only_for=_FITS)
    priors: Priors = setting(Priors, "Log-normal; λ's is max_growth_range", only_for=(_BAYES,))
    sampler: Sampler = setting(Sampler, only_for=(_BAYES,))

    age: Ages = setting(Ages, only_for=(_AGES,))
    published: list[Any] = setting(
        [], "Each is [counting rule, catchability, K, status], to compare with", lend=Lend.ESTIMATE
    )
    published_drift: float | None = setting(
        None,
        "The status, in the survey year and with no nets, of the model that gave those",
        only_for=(_AGES,),
        lend=Lend.ESTIMATE,
        above=0,
        at_most=2,
    )
