"""The words and formats that both reports share."""

import pandas as pd

from fisheries_jax.per_recruit.summary import VERDICTS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.text import RATE, ROUGH, SHARE

HEADINGS = Headings(
    yield_number=("Fish landed", ROUGH),
    yield_weight="Yield",
    discard_weight="Discards",
    f=RATE,
    f_max=("F_max", RATE),
    f_01=("F_0.1", RATE),
    f_over_f_max=("F/F_max", SHARE),
    status="F is",
    spr=("SPR", SHARE),
    natural_mortality="M",
    l_inf="L∞",
    w_inf="W∞",
    t0="t0",
    b="b",
    probability=("P(F > F_max)", SHARE),
    low=SHARE,
    high=SHARE,
    estimate=SHARE,
    rate=("F (a year)", RATE._replace(missing="none")),
)
MEANINGS = [
    "F_max is the fishing mortality at which a recruit yields the most weight; fishing harder "
    "takes fish before they have grown. At F_0.1, more effort adds a tenth of what the first did."
]


def listing(name: str, caption: str, rows: pd.DataFrame, *by: str) -> Pivot:
    return HEADINGS.listing(name, caption, rows.replace({"status": VERDICTS}), by)


def uncertainty(tables: Tables) -> list[Pivot]:
    if "intervals" not in tables:
        return []
    rows = tables["intervals"]
    rows = rows.assign(quantity=[HEADINGS.of(name)[0] for name in rows.quantity])
    caption = (
        "95% intervals over the saved run's resamples. F_max is infinite where there is no peak."
    )
    return [listing("Intervals", caption, rows, "quantity")]
