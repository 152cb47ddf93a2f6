"""Settings in, Findings out."""

from collections.abc import Collection

from fisheries_jax.depletion import cautions, generalized, regressions, summary
from fisheries_jax.depletion.fitter import Fitter
from fisheries_jax.depletion.inputs import prepare
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.depletion.tables import Detail, tables_of
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    fitter = Fitter(settings, prepare(settings, reader))
    lines, too_short = regressions.lines(fitter), generalized.too_short(fitter)
    require(
        not (too_short and all(line.refusal for line in lines)),
        f"Nothing can be estimated from {fitter.season.name}. Leslie's regression fails, as "
        f"{lines[0].refusal}; and the generalized model's {too_short}.",
    )
    notices: list[str] = []
    fit = None if too_short else generalized.fit(fitter, seed, notices)
    progress.step("Testing the model's assumptions")
    detail = Detail(
        fitter,
        lines,
        fit,
        too_short,
        cautions.failed_tests(fitter, fit) if fit else [],
        cautions.other_mortalities(fitter, fit) if fit else None,
    )
    tables = tables_of(detail)
    return Findings(
        tables,
        summary.headline(detail),
        summary.warnings(detail) + notices,
        detail=detail,
        key_numbers=summary.key_numbers(tables),
        answer=summary.answer(detail),
    )
