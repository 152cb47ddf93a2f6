"""The answer and its caveats, in words."""

from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection import summary as outlook
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import RATE, growth_warnings, of_draws
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH, SHARE, amount, columns, counted


def answer(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    (first, last), rows = inputs.years[[0, -1]], tables["scenarios"].dropna(subset="status_median")
    limit = amount(tables["pbr"].pbr[0], digits=2, down=True, coarse=True)
    removal = f"The population can bear {limit} deaths a year (its potential biological removal)."
    if rows.empty:
        return ["Every rate tried would have wiped an area out before its survey.", removal]
    statuses = SHARE.extent(rows.status_median.min(), rows.status_median.max())
    span = SHARE.span(rows.status_low.min(), rows.status_high.max())
    over = f" across {counted(len(rows), 'scenario')}" * (len(rows) > 1)
    return [
        f"In {last} the population is at {statuses} of its {first} size{over}"
        + (f" ({span}, with 95% of the uncertainty in growth and abundance)." if span else "."),
        removal,
        "The entanglement rate matters most, and one estimate of abundance cannot tell which is "
        "right.",
    ]


def headline(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    first, last = inputs.years[[0, -1]]
    rows = [["scenario", "rate", f"animals in {first}", "95%", f"{last} over {first}", "95%"]]
    for row in tables["scenarios"].itertuples():
        found = [
            ROUGH.text(row.initial_median),
            ROUGH.span(row.initial_low, row.initial_high),
            SHARE.text(row.status_median),
            SHARE.span(row.status_low, row.status_high),
        ]
        shown = found if row.left_out < 1 else ["wiped out", "", "", ""]
        rows.append([row.scenario, ROUGH.text(row.rate), *shown])
    lines = [
        s.title or "Depletion by bycatch",
        f"Medians of {s.draws:,} draws, over {counted(len(inputs.areas), 'area')}. {RATE}",
        *columns(rows),
    ]
    fixed = tables["scenarios"].query("max_growth_low == max_growth_high and not uncertain_rate")
    if (fixed := fixed[fixed.status_low.isna() & fixed.status_median.notna()]).size:
        lines.append(
            f"Scenario {', '.join(fixed.scenario)} takes λ and the rate as exact, so its status "
            "has no interval, and a chance of recovery is 0 or 1. Give λ a range with "
            "model.max_growth_range."
        )
    if "calibration" in tables:
        lines.append(
            f"A rate of {amount(tables['calibration'].rate[0])} gives "
            f"{amount(s.calibration.initial_total or 0)} animals in {first}."
        )
    pbr = amount(tables["pbr"].pbr[0], digits=3, down=True)
    return [
        *lines,
        f"Potential biological removal: {pbr} animals a year ({s.abundance.year} estimate, "
        f"recovery factor {s.pbr.recovery_factor:g}).",
        *outlook.lines(s, inputs, tables),
    ]


def key_numbers(tables: Tables) -> dict[str, float]:
    first = tables["scenarios"].iloc[0]
    return {
        "rate": first.rate,
        "initial_abundance": first.initial_median,
        "final_status": first.status_median,
        "final_status_low": first.status_low,
        "final_status_high": first.status_high,
        "pbr": tables["pbr"].pbr[0],
    }


def warnings(s: Settings, tables: Tables) -> list[str]:
    found = []
    if "observed_rates" in tables and not tables["observed_rates"].captures.any():
        found.append(
            "No capture was observed, so the observed rate is 0. That does not show the nets to "
            f"be safe: its 95% interval reaches {amount(tables['observed_rates'].high.max())}."
        )
    found += growth_warnings(s)
    for row in tables["scenarios"].query("wiped_out > 0").itertuples():
        text = f"Scenario {row.scenario}: the rate wipes an area out in {of_draws(row.wiped_out)}."
        if row.left_out:
            text += (
                f" In {of_draws(row.left_out)} that happens before the {s.abundance.year} survey "
                "found animals there; those have no history and are left out of the results."
            )
            text += " So are any in which movement leaves K unsolved." * bool(s.movement)
        found.append(text)
    scenarios = tables["scenarios"]
    if extreme := list(
        scenarios.scenario[scenarios.initial_median > 100 * tables["pbr"].abundance[0]]
    ):
        found.append(
            f"In scenario {', '.join(extreme)}, over 99% of the animals are gone by the survey. "
            "Check the rate and the units: a small change in either moves the result a long way."
        )
    return found + outlook.warnings(s, tables)
