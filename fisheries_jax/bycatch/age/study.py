"""The age-structured analysis: K at each catchability, under each way of counting animals."""

from numbers import Real
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.bycatch.age import model as age_model
from fisheries_jax.bycatch.age.model import COUNTING_RULES
from fisheries_jax.bycatch.age.summary import headline, key_numbers
from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs, effort_table, surveyed, with_total
from fisheries_jax.bycatch.padding import idle_years_first, without_idle_years
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import spread
from fisheries_jax.toolkit.setting_fields import series
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.text import amount

MAX_CATCHABILITIES = 50

_maturity = jax.jit(age_model.maturity)


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    key = "model.age.catchability"
    catchability = np.array(series(key, s.age.catchability, at_least=0, at_most=1e6))
    require(len(catchability) <= MAX_CATCHABILITIES, f"{key} has over {MAX_CATCHABILITIES} values.")
    life, bands = _life(s, inputs), _bands(s, inputs)
    counted, survey = surveyed(s, inputs, reader.warnings)
    progress.step("Running the age-structured model")
    density, idle = idle_years_first(inputs.density(s.early_effort))
    found = spread(_histories, catchability, life, bands, density, counted, survey + idle)
    found = without_idle_years(found, idle, axis=-2)

    abundance, captures = with_total(found.abundance), with_total(found.captures)
    total_status = abundance[..., -1:] / abundance[..., :1, -1:]
    by_area = np.broadcast_to(found.status[:, None], found.abundance.shape)
    variables = {"abundance": abundance, "captures": captures}
    variables["status"] = np.concatenate([by_area, total_status], axis=-1)
    axes = {"counting_rule": COUNTING_RULES}, {"catchability": catchability}
    summary = tidy(
        *axes,
        initial_abundance=abundance[:, :, 0, -1].T,
        final_abundance=abundance[:, :, -1, -1].T,
        status=total_status[:, :, -1, 0].T,
        wiped_out=found.wiped_out.any(axis=1),
    ).merge(_published(s), how="left", on=["counting_rule", "catchability"])
    yearly = [
        tidy(
            *axes,
            {"area": [*inputs.areas, ALL_AREAS]},
            {"year": inputs.years[: values.shape[2]], "variable": variable},
            value=values.transpose(1, 0, 3, 2),
        )
        for variable, values in variables.items()
    ]
    by_age = {"age": np.arange(s.age.plus_group + 1), **life._asdict()}
    tables = {
        "age_structured": summary,
        "age_trajectories": pd.concat(yearly, ignore_index=True),
        "ages": pd.DataFrame(by_age).drop(columns="max_growth"),
        "effort": effort_table(inputs, [s.early_effort]),
    }
    warnings = [
        f"A catchability of {amount(q)} takes every animal of some age in area "
        f"{', '.join(np.array(inputs.areas)[wiped])}, in at least one year."
        for q, wiped in zip(catchability, found.wiped_out, strict=True)
        if wiped.any()
    ]
    if (births := float(age_model.birth_rate(life, inputs.max_growth))) > 0.5:
        warnings.append(
            f"To grow at model.max_growth, each mature female needs {2 * births:.3g} young a year. "
            "If your species bears only one, check the survival and maturity."
        )
    lines = headline(s, inputs, summary, counted.sum())
    return Findings(tables, lines, warnings, key_numbers(summary))


def _histories(
    catchability: jax.Array,
    life: Any,
    bands: Any,
    density: jax.Array,
    *survey: Any,
    schedule: Schedule,
) -> Any:
    bytes_each = 32 * density.size * len(life.survival)
    size = schedule.at_once(len(catchability), in_cache=1, bytes_each=bytes_each)
    return in_batches(
        lambda q: age_model.history(q, life, bands, density, *survey), catchability, size
    )


def _life(s: Settings, inputs: Inputs) -> age_model.Life:
    oldest, age_50, to_95 = s.age.plus_group, s.age.maturity_50, s.age.maturity_50_to_95
    require(
        age_50 + to_95 <= oldest,
        f"model.age.plus_group must be at least {age_50 + to_95:g}, the age of 95% maturity.",
    )
    given, ages = s.age.vulnerability, np.arange(oldest + 1)
    require(
        0 < len(given) <= len(ages), f"model.age.vulnerability needs from 1 to {len(ages)} values."
    )
    return age_model.Life(
        survival=np.where(ages == 0, s.age.calf_survival, s.age.adult_survival),
        maturity=np.asarray(_maturity(ages, age_50, to_95)),
        vulnerability=np.array(given, float)[np.minimum(ages, len(given) - 1)],
        max_growth=inputs.max_growth,
    )


def _bands(s: Settings, inputs: Inputs) -> age_model.Bands:
    table, column = inputs.table, "inshore_effort_share"
    effort = table.numbers(column, percent=True)
    table.check(column, (effort >= 0) & (effort <= 1), "must be from 0 to 1")
    animals, area = s.age.inshore_animal_share, s.age.inshore_area_share
    require(
        area < 1 or (animals == 1 and (effort == 1).all()),
        "With model.age.inshore_area_share=1 there is no offshore band, so the inshore shares of "
        "animals and effort must be 1 too.",
    )
    return age_model.Bands(effort, animals, area)


def _published(s: Settings) -> pd.DataFrame:
    def is_row(row: Any) -> bool:
        shaped = isinstance(row, list) and len(row) == 4 and row[0] in COUNTING_RULES
        return shaped and all(value is None or isinstance(value, Real) for value in row[1:])

    require(
        all(map(is_row, s.published)),
        "model.published must be a list of [counting rule, catchability, K, status] lists.",
    )
    numbers = ["catchability", "published_initial_abundance", "published_status"]
    table = pd.DataFrame(s.published, columns=["counting_rule", *numbers])
    return table.astype({"counting_rule": str} | dict.fromkeys(numbers, float))
