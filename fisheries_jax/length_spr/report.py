"""Result in, the contents of the report out."""

from fisheries_jax.length_spr import figures, summary
from fisheries_jax.length_spr.summary import Detail
from fisheries_jax.toolkit.report.document import Document
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, SHARE, amount


def document(result: Result) -> Document:
    detail: Detail = result._detail
    s, tables, names = (
        detail.settings,
        result.tables,
        summary.parameter_names(detail.inputs.length_unit),
    )
    headings = Headings(
        {key: (name, SHARE if key == "spr" else ROUGH) for key, name in names.items()},
        **dict.fromkeys(["estimate", "low", "high"], ROUGH),
        l_inf="L∞",
        m_over_k="M/K",
    )
    caption = f"Estimates. Low and High bound a {100 * s.confidence:g}% interval."
    rows = tables["estimates"].replace({"parameter": names})
    estimates = headings.listing("Estimates", caption, rows, ["parameter"])
    caption = "The fit with L∞ 5% lower and higher, and M/K 20% lower and higher."
    rows = tables["sensitivity"].round({"l_inf": 2, "m_over_k": 2})
    sensitivity = headings.listing("Sensitivity", caption, rows, ["l_inf", "m_over_k"])
    return Document(
        title=result.headline[0],
        answer_table=estimates,
        explanation=[
            "The spawning potential ratio is the egg production of a recruit under this fishing, "
            "over that with none. It is judged from how few large fish the catch holds."
        ],
        pivots=[estimates, sensitivity],
        figures=list(figures.charts(detail, tables)),
        assumptions=_assumptions(detail),
    )


def _assumptions(detail: Detail) -> dict[str, str]:
    inputs, life = detail.inputs, detail.inputs.life
    source = f", from {inputs.saved.describe()}" if inputs.saved else ""
    return {
        "Equilibrium": "Recruitment and mortality have been constant for a lifetime, and the gear "
        "takes large fish as readily as any. If it misses them, the ratio is too low.",
        "Growth": f"L∞ {amount(life.l_inf)} with a CV of {life.l_inf_cv:g} among fish, and M/K "
        f"{amount(life.m_over_k, digits=3)}{source}",
        "Maturity": f"50% at {life.maturity_50:g} and 95% at {life.maturity_95:g}. Eggs go as the "
        "cube of length.",
        "Classes": f"They are {amount(inputs.width)} wide, and the lengths given are midpoints.",
        "Intervals": f"Percentiles of {len(detail.resamples):,} resamples of single fish. They "
        f"carry {summary.carried(detail)}.",
    }
