"""The R program's file of parameter ranges."""

from collections.abc import Collection

import numpy as np

from fisheries_jax.escapement.settings import Settings
from fisheries_jax.toolkit.distributions import MAX_POINTS
from fisheries_jax.toolkit.errors import suggest
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.header import simplify

_R_NAMES = {
    "q": "catchability",
    "v": "availability",
    "M": "natural_mortality",
    "I.f.alpha": "survey_error",
    "F.range": "f_warning",
}
_COLUMNS = [
    Column("parameter", ("Par.Name", "name"), text=True),
    Column("min", ("minimum",)),
    Column("max", ("maximum",)),
    Column("points", ("N",)),
]


def apply_parameter_file(s: Settings, reader: Reader, chosen: Collection[str]) -> None:
    """Put the file's ranges into the settings, unless the user has set them otherwise."""
    table = reader.read("parameters", s.parameters, _COLUMNS)
    known = {simplify(label): name for r, name in _R_NAMES.items() for label in (r, name)}
    labels = table.text("parameter")
    for row, label in enumerate(labels):
        if simplify(label) not in known:
            table.refuse(row, "parameter", f"is not known. {suggest(label, _R_NAMES)}".rstrip("."))
    names = np.array([known[simplify(label)] for label in labels])
    table.check_unique("parameter", names)

    low, high = table.numbers("min"), table.numbers("max")
    points = table.numbers("points", blanks=True)
    ranged = names != "f_warning"
    table.check("min", (low > 0) | ~ranged, "must be above 0")
    table.check("max", high > 0, "must be above 0")
    table.check("min", low <= high, "is above the maximum")
    table.check("max", (high <= 1) | (names != "availability"), "availability is at most 1")
    table.check("max", (high < 1) | (names != "survey_error"), "a quantile must be below 1")
    whole = (points % 1 == 0) & (points >= 1) & (points <= MAX_POINTS)
    table.check("points", whole | ~ranged, f"must be a whole number from 1 to {MAX_POINTS:,}")

    def assign(row: int, column: str, owner: object, key: str, value: float) -> None:
        attribute = key.rpartition(".")[2]
        if key in chosen and getattr(owner, attribute) != value:
            cause = f"disagrees with model.{key}={getattr(owner, attribute)}. Give it in one place"
            table.refuse(row, column, cause)
        setattr(owner, attribute, value)

    for row, name in enumerate(names.tolist()):
        if name == "f_warning":
            assign(row, "max", s, name, float(high[row]))
            continue
        target = getattr(s, name)
        assign(row, "min", target, f"{name}.min", float(low[row]))
        assign(row, "max", target, f"{name}.max", float(high[row]))
        assign(row, "points", target, f"{name}.points", int(points[row]))
        if target.distribution == "none" or getattr(target, "value", None) is not None:
            reason = "distribution is none" if name == "survey_error" else "value fixes it"
            where = table.locate(row, "parameter")
            reader.warnings.append(f"{where} is not used, since model.{name}.{reason}.")
