"""The age-structured analysis: K at each catchability, under each way of counting animals."""

import numpy as np
import pandas as pd

from fisheries_jax.bycatch import draws
from fisheries_jax.bycatch.age import model as age_model
from fisheries_jax.bycatch.age.inputs import bands_of, life_of, published_of
from fisheries_jax.bycatch.age.model import COUNTING_RULES
from fisheries_jax.bycatch.age.simulation import Runner
from fisheries_jax.bycatch.age.summary import answer, headline, key_numbers
from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs, effort_table, surveyed, with_total
from fisheries_jax.bycatch.projection import summary as projected
from fisheries_jax.bycatch.projection.study import check_projection, outlook
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import growth_warnings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.setting_fields import series
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.text import amount

MAX_CATCHABILITIES = 50
MAX_DRAWN_CELLS = 50_000_000


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    key = "model.age.catchability"
    catchability = np.array(series(key, s.age.catchability, at_least=0, at_most=1e6))
    require(len(catchability) <= MAX_CATCHABILITIES, f"{key} has over {MAX_CATCHABILITIES} values.")
    require(
        not s.movement or s.age.capacity == "one",
        "With ages, model.movement needs model.age.capacity=one.",
    )
    life, bands = life_of(s, inputs), bands_of(s, inputs, reader)
    counted, survey = surveyed(s, inputs, reader.warnings)
    runner = Runner(s, inputs, life, bands, (counted, survey))
    progress.step("Running the age-structured model")
    found = runner.single(catchability)

    abundance, captures = (with_total(np.asarray(each)) for each in found[:2])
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
        survey_status=total_status[:, :, survey, 0].T,
    ).merge(published_of(s), how="left", on=["counting_rule", "catchability"])
    summary["survey_status"] = summary.pop("survey_status")
    compared = summary[["published_initial_abundance", "published_status"]].notna().any(axis=1)
    drift = np.where(compared, s.published_drift or np.nan, np.nan)
    summary["drifted_initial_abundance"] = summary.initial_abundance / drift
    summary["drifted_status"] = summary.survey_status * drift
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
    if s.age.with_draws:
        tables |= _with_draws(s, inputs, runner, catchability, seed)
        warnings += growth_warnings(s) + projected.warnings(s, tables)
    lines = headline(s, inputs, tables, counted.sum())
    return Findings(tables, lines, warnings, key_numbers(summary), answer=answer(inputs, tables))


def _with_draws(
    s: Settings, inputs: Inputs, runner: Runner, catchability: np.ndarray, seed: int
) -> Tables:
    check_projection(s, inputs)
    draws.require_room("model.draws", s.draws, s, inputs)
    cells = catchability.size * len(inputs.areas) * (s.age.plus_group + 1)
    require(
        s.draws * cells <= MAX_DRAWN_CELLS,
        f"model.draws can be {MAX_DRAWN_CELLS // cells:,} at most, with so many catchabilities, "
        "areas and ages.",
    )
    rows, past, futures = [], [], []
    names = [f"q = {amount(q, digits=15)}" for q in catchability]
    for q, (path, future) in zip(
        catchability, runner.drawn(names, catchability, seed), strict=True
    ):
        progress.step(f"Drawing at {future.scenario}")
        values = draws.yearly_values(path)
        limits = draws.limit_columns(
            initial=values["abundance"][0, -1], status=values["status"][-1, -1]
        )
        lost = {"left_out": np.isnan(future.initial).mean()}
        rows.append({"scenario": future.scenario, "catchability": q, **limits, **lost})
        past.append(draws.yearly_table(future.scenario, inputs, path))
        futures.append(future)
    return {
        "age_draws": pd.DataFrame(rows),
        "drawn_trajectories": pd.concat(past, ignore_index=True),
        **outlook(s, inputs, futures),
    }
