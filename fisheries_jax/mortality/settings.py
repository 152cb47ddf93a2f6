"""The mortality method's settings."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit import growth_settings
from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table


@dataclass
class Columns:
    length: str | None = None
    weight: str | None = None
    age: str | None = None
    count: Any = setting(None, reads=str)
    group: Any = setting(None, reads=str)


@dataclass
class Growth:
    l_inf: float = setting(NEEDED, "L∞", unit="in the lengths' unit", above=0)
    k: Any = setting(NEEDED, "von Bertalanffy's K, or a list of them", unit="per year")


@dataclass
class Weight:
    unit: str | None = setting(
        None, "The weights' unit, unless the header has it", choices=("g", "kg", "lb", "t", "kt")
    )
    a: float = setting(NEEDED, "The a of round weight in kg = a × length^b", above=0)
    b: float = setting(NEEDED, "Its b", at_least=1, at_most=6)
    dressed_share: float | None = setting(
        None, "Dressed weight over round weight", unit="a fraction", above=0, at_most=1
    )


@dataclass
class Settings(StudySettings):
    """Total, natural and fishing mortality, from a sample of lengths, weights or ages."""

    method: str = "mortality"

    mean_lengths: Any = table(
        None,
        "In place of a sample, a table with a row an estimate: cutoff_length, and the mean_length "
        "of the fish at or above it",
        header="cutoff_length,mean_length",
        stock=True,
    )
    sample: Any = table(
        NEEDED,
        "A table with a column length, weight or age (in years): a row a fish, or a row a class "
        "with a count",
        header="length,count",
        unless=("mean_lengths",),
        main=True,
        stock=True,
        replaces="mean_lengths",
    )
    columns: Columns = setting(
        Columns, "The sample's headers, where they are not these names. group may be a list"
    )
    cutoff: float | None = setting(
        None, "The first length or age that is fully caught; null takes the mode", at_least=0
    )
    plus_group: int | None = setting(
        None, "The age from which the oldest fish are one group", at_least=1
    )
    growth: Growth = setting(Growth, needed="for lengths, weights or Pauly's M", lend=Lend.ESTIMATE)
    growth_run: Any = growth_settings.growth_run()
    growth_group: Any = growth_settings.growth_group()
    length_unit: str | None = setting(
        None,
        "The unit of L∞, which an M from growth needs",
        choices=("mm", "cm", "m", "in"),
        lend=Lend.FACT,
        goes_with=("temperature",),
    )
    weight: Weight = setting(Weight, needed="for weights")

    methods: Any = setting(
        None,
        "For lengths and weights: beverton_holt, ssentongo_larkin, length_catch_curve. For ages: "
        "chapman_robson, catch_curve, chapman_robson_corrected. For yearly mean lengths: "
        "gedamke_hoenig. null is all that need nothing more",
    )
    length_range: list[float] = setting(
        [], "For length_catch_curve: the first and last midpoints to fit", lend=Lend.ESTIMATE
    )
    class_width: float | None = setting(
        None, "For length_catch_curve: puts the fish in classes this wide", above=0
    )
    changes: int = setting(1, "For gedamke_hoenig: the steps in Z", at_least=0, at_most=4)
    least_dispersion: float = setting(
        1, "For chapman_robson_corrected: less scatter is raised to this", at_least=0, at_most=100
    )
    resamples: int = setting(2000, "Of the bootstrap", at_least=100, at_most=100_000)
    confidence: float = setting(0.95, "Of the intervals", unit="a fraction", at_least=0.5, below=1)

    natural_mortality: float | None = setting(None, "A known M", unit="per year", above=0)
    temperature: float | None = setting(
        None, "The habitat's mean, for Pauly's M", unit="in °C", above=0, at_most=40, lend=Lend.FACT
    )
    max_age: float | None = setting(None, "For three estimates of M", unit="in years", above=0)
    at_length: float | None = setting(None, "Gives Gislason's M of a fish this long", above=0)
    at_grams: float | None = setting(None, "Gives Lorenzen's M of a fish this heavy", above=0)
    m_methods: Any = setting(
        None,
        "given, pauly, hewitt_hoenig, then_max_age, hamel_cope, then_growth, lorenzen or gislason; "
        "null for all that the settings above allow",
    )
    m_error: float = setting(
        0.31, "With a growth_run: the standard deviation of ln M", at_least=0, at_most=2
    )
