"""The analysis at age: settings in, Findings out. Its tables have no capture age."""

from collections.abc import Collection
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.root_finding import Status
from fisheries_jax.per_recruit import summary
from fisheries_jax.per_recruit.at_age import model
from fisheries_jax.per_recruit.at_age.inputs import Inputs, prepare, table_of
from fisheries_jax.per_recruit.at_age.model import Ages
from fisheries_jax.per_recruit.inputs import MAX_CASES, USUAL_F, spr_targets
from fisheries_jax.per_recruit.settings import Settings
from fisheries_jax.per_recruit.verdicts import judged, of_resamples
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime.fits import fit_each, row_by_row
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.setting_fields import series
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.text import percent

_NO_AGE = {"capture_age": [np.nan]}
_STATUS = ["capture_age", "mean_weight", "f", "f_max", "f_01", "f_over_f_max", "status"]


class Detail(NamedTuple):
    settings: Settings
    saved: Saved | None
    curve: pd.DataFrame
    """Yield and the spawning ratio, on a finer axis of F than the tables have."""


def analyse(s: Settings, reader: Reader, saved: Saved | None, chosen: Collection[str]) -> Findings:
    inputs = prepare(s, reader, saved, chosen)
    is_mature, plus = inputs.stocks.maturity.any(), bool(s.plus_group)
    targets = spr_targets(s, is_mature)
    found = fit_each(_points, inputs.stocks, targets, plus)
    require(
        all(np.isin(each.status, (Status.CONVERGED, Status.NO_ROOT)).all() for each in found),
        "The reference points cannot be solved for these vectors. Check that M is a rate a year.",
    )
    points = tidy(_NO_AGE, {"f_max": found.f_max.value, "f_01": found.f_01.value})
    rows = _at(inputs, plus, series("model.f", USUAL_F if s.f is None else s.f, at_least=0))
    peaked = "no_peak" if np.isnan(points.f_max[0]) else "peak"
    tables = {
        "yield_per_recruit": rows.drop(columns="spr"),
        "reference_points": points[:1].assign(status=peaked),
        "at_age": table_of(inputs),
    }
    if is_mature:
        f = found.f_at_spr.value[0]
        status = np.where(np.isnan(f), "never_reached", "reached")
        tables["spawning_potential"] = rows[["capture_age", "f", "spr"]]
        tables["spr_reference_points"] = tidy(_NO_AGE, {"spr": targets}, f=f, status=status)
    tables |= _present(s, inputs, points, is_mature)
    reach = [*rows.f, 2 * points.f_01[0], *tables.get("present", rows).f]
    return Findings(
        tables,
        summary.headline(s, tables),
        _warnings(inputs, plus) + summary.warnings(tables),
        summary.key_numbers(tables),
        Detail(s, saved, _at(inputs, plus, np.linspace(0, np.nanmax(reach), 81))),
        answer=summary.answer(s, tables),
    )


@row_by_row(at_once=16)
def _points(ages: Ages, targets: Any, plus_group: Any) -> Any:
    return model.reference_points(ages, targets, plus_group)


def _at(inputs: Inputs, plus_group: bool, f: Any) -> pd.DataFrame:
    stock = Ages(*(field[0] for field in inputs.stocks))
    found = jax.device_get(jax.jit(model.per_recruit)(stock, np.append(0.0, f), plus_group))
    rows = pd.DataFrame({"capture_age": np.nan, "f": np.append(0, f), **found._asdict()})
    means = {"mean_weight": rows.yield_weight / rows.yield_number}
    return rows.assign(**means, spr=rows.spawners / rows.spawners[0])[1:].reset_index(drop=True)


def _present(s: Settings, inputs: Inputs, points: pd.DataFrame, is_mature: bool) -> Tables:
    if inputs.f is not None:
        rows = points.assign(f=inputs.f, case=0)
    elif s.present.f is not None:
        f = series("model.present.f", s.present.f, at_least=0, at_most=1000)
        require_size("Values of model.present.f", len(f), MAX_CASES)
        rows = tidy(points, {"f": f, "case": range(len(f))})
    else:
        return {}
    rows = judged(rows.assign(mean_weight=np.nan))
    cases = rows.case.nunique()
    now = _at(inputs, bool(s.plus_group), rows.f[:cases].clip(lower=0))
    present = rows[_STATUS][:cases].join(now[["yield_weight", *["spr"] * bool(is_mature)]])
    return {"present": present} | (of_resamples(present, rows[cases:]) if rows[cases:].size else {})


def _warnings(inputs: Inputs, plus_group: bool) -> list[str]:
    weight, m = inputs.stocks.weight[0], inputs.stocks.natural_mortality[0]
    biomass = np.exp(m - m.cumsum()) * weight
    older = biomass[-1] / np.expm1(m[-1])
    if plus_group or (share := older / (older + biomass.sum())) < 0.1:
        return []
    return [
        f"With no plus group every fish dies after age {inputs.ages[-1]:g}, though older ones "
        f"would be {percent(share)} of an unfished stock's weight. That raises F_0.1 and the "
        "spawning ratio. If they live on, set model.plus_group=true."
    ]
