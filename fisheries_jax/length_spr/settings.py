"""The length-based SPR method's settings."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit import growth_settings
from fisheries_jax.toolkit.growth_settings import RUNS
from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table


@dataclass
class Columns:
    length: str | None = None
    count: str | None = None


@dataclass
class Settings(StudySettings):
    """Spawning potential ratio, F/M and selectivity, from a sample of lengths."""

    method: str = "length_spr"

    data: Any = table(
        NEEDED,
        "A table of the catch's lengths: a row a fish, or a row a class's midpoint with a count",
        header="length,count",
        main=True,
        stock=True,
    )
    columns: Columns = setting(Columns, "The table's headers, where they are not these names")
    l_inf: float = setting(
        NEEDED, "L∞", unit="in the lengths' unit", above=0, unless=RUNS, lend=Lend.ESTIMATE
    )
    m_over_k: float = setting(
        NEEDED,
        "Natural mortality over von Bertalanffy's K",
        at_least=0.05,
        at_most=20,
        unless=("natural_mortality", "mortality_run"),
        lend=Lend.ESTIMATE,
    )
    maturity: Any = setting(
        NEEDED, "The lengths at which 50% and 95% are mature, as in [30,35]", lend=Lend.ESTIMATE
    )
    growth_run: Any = growth_settings.growth_run()
    natural_mortality: float | None = setting(
        None, "M, to go with the K of a growth_run", unit="per year", above=0, replaces="m_over_k"
    )
    mortality_run: Any = growth_settings.mortality_run()
    growth_group: Any = growth_settings.growth_group()

    length_unit: str | None = setting(
        None,
        "The unit of L∞ and maturity; a header that names another is converted",
        choices=("mm", "cm", "m", "in"),
        lend=Lend.FACT,
    )
    class_width: float | None = setting(None, "Puts the fish in classes this wide", above=0)
    l_inf_cv: float = setting(0.1, "How much L∞ varies among fish", above=0, at_most=0.4)
    selectivity_at: str = setting(
        "midpoint",
        "Where a class's fishing mortality is taken; class_below is the LBSPR package's way",
        choices=("midpoint", "class_below"),
    )
    spr_target: float = setting(0.4, "The ratio to judge against", above=0, below=1)
    sample_size: int | None = setting(
        None,
        "The number of independent fish, where counts are raised or shares",
        at_least=10,
        at_most=1e12,
    )
    resamples: int = setting(1000, "Of the bootstrap", at_least=100, at_most=20_000)
    confidence: float = setting(0.95, "Of the intervals", unit="a fraction", at_least=0.5, below=1)
