"""The answer, in words."""

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.text import amount, columns


def headline(s: Settings, inputs: Inputs, summary: pd.DataFrame, count: float) -> list[str]:
    first, last = inputs.years[[0, -1]]
    rows = [["counted", "catchability", f"animals in {first}", f"{last} over {first}"]]
    for row in summary.itertuples():
        size, status = amount(row.initial_abundance, digits=3), f"{row.status:.2f}"
        if np.isnan(row.initial_abundance):
            size, status = "wiped out", ""
        if np.isfinite(row.published_initial_abundance):
            size += f" (published {row.published_initial_abundance:g})"
        if np.isfinite(row.published_status):
            status += f" (published {row.published_status:g})"
        rows.append([row.counting_rule, amount(row.catchability), size, status])
    return [
        s.title or "Depletion by bycatch, with age structure",
        f"Animals of all ages, if {amount(count)} were counted in {s.abundance.year}. "
        "Catchability is per vulnerable animal for each metre of net per nmi².",
        *columns(rows),
    ]


def key_numbers(summary: pd.DataFrame) -> dict[str, float]:
    highest = summary.query("counting_rule == 'all'").iloc[-1]
    return {
        "catchability": highest.catchability,
        "initial_abundance": highest.initial_abundance,
        "final_status": highest.status,
    }
