"""The growth method's settings."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table


@dataclass
class Columns:
    age: str | None = None
    length: str | None = None
    weight: str | None = None
    count: str | None = None
    group: Any = setting(None, reads=str)


@dataclass
class Settings(StudySettings):
    """Growth and length-weight curves with their errors, from aged or weighed fish."""

    method: str = "growth"

    data: Any = table(
        NEEDED,
        "A table with a row a fish: length, and one or both of age (in years) and weight",
        header="age,length,weight",
        main=True,
        stock=True,
    )
    columns: Columns = setting(
        Columns,
        "The table's headers, where they are not these names. group, such as sex, may be a list",
        lend=Lend.FACT,
    )
    length_unit: str | None = setting(
        None,
        "The lengths' unit; a header that names another is converted",
        choices=("mm", "cm", "m", "in"),
        lend=Lend.FACT,
    )
    weight_unit: str | None = setting(
        None, "The same for weights", choices=("g", "kg", "lb", "t"), lend=Lend.FACT
    )
    t0: float | None = setting(
        None,
        "Holds the age at no length at this value; null fits it",
        unit="in years",
        at_least=-100,
        at_most=100,
    )
    resamples: int = setting(2000, "Of the bootstrap", at_least=100, at_most=20_000)
    confidence: float = setting(0.95, "Of the intervals", unit="a fraction", at_least=0.5, below=1)
