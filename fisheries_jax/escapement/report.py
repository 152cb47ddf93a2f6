"""Result in, the contents of the report out."""

from fisheries_jax.escapement import figures, pivots, summary, year_figures
from fisheries_jax.escapement.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Curve, Document, Explorer
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables, inputs = result.tables, detail.inputs
    explanation = [f"The {basis} basis {summary.BASIS_MEANINGS[basis]}" for basis in inputs.bases]
    if len(inputs.bases) > 1:
        explanation[:0] = [
            "The two bases agree at the observed catch and give different advice elsewhere. They "
            "answer different questions, and the data cannot choose between them."
        ]
    return Document(
        title=result.headline[0],
        answer=[
            "Escapement is the share of the spawners left after a season, against what would be "
            "left with no fishing. A risk is the share of parameter sets in which a threshold is "
            f"crossed. This run covers {summary.scope(inputs)}."
        ],
        answer_table=pivots.main_advice(detail, tables),
        explanation=explanation,
        pivots=list(pivots.pivots(detail, tables)),
        figures=[*figures.summary_charts(tables, detail), *year_figures.charts(detail)],
        assumptions=_assumptions(detail),
        explorer=_explorer(detail, tables),
    )


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs = detail
    error, policy = s.survey_error, s.risk_policy
    points = zip(policy.stock_status, policy.p_star, strict=True)
    return {
        "Season": f"{s.weeks:g} weeks, with constant F and M and no recruitment, growth or "
        "migration; the survey follows it. F and M in the results are for the whole season.",
        "Catchability, q": s.catchability.describe(),
        "Availability, v": s.availability.describe(),
        "Natural mortality a week": s.natural_mortality.describe(),
        "Survey error": f"{error.distribution}, at {error.points} quantiles from {error.min:g} to "
        f"{error.max:g}"
        if inputs.survey.cv.any()
        else "none",
        "Weights": "The parameters are independent. Every combination, and every year, counts "
        "equally. Years are independent: a quota does not affect the next year's stock.",
        "Joint risk": f"Escapement below its threshold and F/M above {s.joint_f_over_m:g}.",
        "Risk policy": "P* is linear in B/BMSY through "
        + ", ".join(f"({status:g}, {p_star:g})" for status, p_star in points)
        + ", and flat outside them.",
    }


def _explorer(detail: Detail, tables: Tables) -> Explorer:
    s, inputs = detail
    risks = tables["mean_risk"].groupby(["measure", "threshold", "basis"]).probability
    levels = {
        f"B/BMSY {status:g}, P* {p_star:.3g}": p_star
        for status, p_star in zip(inputs.stock_status, inputs.p_star, strict=True)
    }
    curves, crossings = {}, {}
    for limit, advice in tables["advice"].groupby(["measure", "threshold"], sort=False):
        name = summary.describe_limit(s, *limit)
        curves[name] = [
            Curve(basis, inputs.quotas.tolist(), risks.get_group((*limit, basis)).round(6).tolist())
            for basis in inputs.bases
        ]
        crossings[name] = {
            level: [
                (
                    row.max_quota,
                    f"the largest quota is {amount(row.max_quota, down=True)} {s.unit}"
                    + (", which is beyond the quotas evaluated" if row.beyond_quotas else ""),
                )
                for row in rows.itertuples()
            ]
            for level, (_, rows) in zip(levels, advice.groupby("stock_status"), strict=True)
        }
    return Explorer(
        title="Try another threshold or stock status",
        x_label=f"Quota ({s.unit})",
        y_label="Risk, mean over years",
        curve_label="Threshold",
        level_label="Stock status",
        series_label="Basis",
        curves=curves,
        levels=levels,
        crossings=crossings,
        first_curve=summary.describe_limit(s, "escapement", summary.main_threshold(inputs)),
    )
