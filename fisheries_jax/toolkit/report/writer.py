"""Decides which files a run writes."""

import json
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheries_jax.toolkit.report import record
from fisheries_jax.toolkit.report.csv_file import write_csv
from fisheries_jax.toolkit.report.folder import Staging, check_folder, replacing_run
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.setting_fields import require_choice

if TYPE_CHECKING:
    from fisheries_jax.toolkit.report.document import Document


def check_request(out: Path | None, report: str, figures: str | None) -> None:
    """What can be refused before any work is done."""
    require_choice("report", report, ("none", "summary", "full"))
    if figures is not None:
        require_choice("figures", figures, ("png", "svg"))
    if out is not None:
        check_folder(out)


def libraries(report: str, figures: str | None) -> list[str]:
    """The slow imports that writing needs, which a run can make while it waits."""
    drawing = [f"{__package__}.{name}" for name in ("images", "page", "workbook")]
    return ["polars", *(drawing if report != "none" or figures else [])]


def write(
    result: Result,
    out: Path,
    report: str,
    figures: str | None,
    make_document: "Callable[[], Document]",
) -> list[Path]:
    # The folder is checked as the files move in.
    check_request(None, report, figures)
    # Two threads that import at once can be handed each other's half-made modules.
    for library in libraries(report, figures):
        import_module(library)
    run = record.make_record(result, report, figures)
    inputs = [Path(source.name) for source in result._provenance.sources.values()]
    with replacing_run(out, keep=inputs) as staging:
        # Each thread has its own frames, since pandas may rearrange one as it is read.
        tables = {
            f"{name}.csv": partial(write_csv, table.copy(deep=False))
            for name, table in result.tables.items()
        }
        with staging.adding_meanwhile(tables):
            if report != "none" or figures:
                _stage_document(staging, result, make_document(), run)
            progress.step("Writing the tables")
        for name, text in result._files.items():
            staging.add_bytes(name, text.encode())
        for key, source in result._provenance.sources.items():
            if source.content:
                staging.add_bytes(record.kept_input(key), source.content)
        run["outputs"] = staging.checksums
        staging.add_bytes(record.NAME, json.dumps(run, indent=2).encode() + b"\n")
    return [out / name for name in staging.parts]


def _stage_document(
    staging: Staging, result: Result, document: "Document", run: dict[str, Any]
) -> None:
    # These bring in matplotlib and openpyxl, which a run with report=none never loads.
    from fisheries_jax.toolkit.report import images, page, workbook

    charts = document.charts(full=run["report"] == "full")
    if run["report"] != "none":
        progress.step("Writing report.html")
        staging.add_bytes(
            "report.html", page.render(result, document, run).encode(errors="replace")
        )
        progress.step("Writing tables.xlsx")
        staging.add("tables.xlsx", partial(workbook.write_workbook, result, document, run))
    if run["report"] == "full":
        staging.add("figures.pdf", partial(images.write_pdf, document.title, charts))
    for number, chart in enumerate(charts if run["figures"] else [], start=1):
        progress.step(f"Writing figure {number} of {len(charts)}")
        name = f"figures/{number:02}_{chart.name}.{run['figures']}"
        staging.add_bytes(name, images.image(chart, run["figures"]))
