"""A result as files, as figures, or as a notebook shows it."""

from contextlib import AbstractContextManager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheries_jax.toolkit.errors import require, suggest
from fisheries_jax.toolkit.report.writer import write
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.runtime.devices import computing_on, local_devices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fisheries_jax.toolkit.report.document import Document


def save(result: Result, out: Path, report: str, figures: str | None) -> list[Path]:
    with _computing_like(result):
        return write(result, out.expanduser(), report, figures, lambda: document(result))


def figures(result: Result, full: bool) -> "dict[str, Figure]":
    with _computing_like(result):
        return {chart.name: chart.figure() for chart in document(result).charts(full)}


def figure(result: Result, name: str | None) -> "Figure":
    with _computing_like(result):
        charts = {chart.name: chart for chart in document(result).charts(full=True)}
        require(charts, "This run has no answer, and so no figure. Its warnings say why.")
        name = next(iter(charts)) if name is None else name
        require(name in charts, f"This run has no figure {name!r}. {suggest(name, charts)}")
        return charts[name].figure()


def html(result: Result) -> str:
    from fisheries_jax.toolkit.report.page import fragment

    with _computing_like(result):
        return fragment(result, document(result))


def document(result: Result) -> "Document":
    return import_module(f"fisheries_jax.{result.settings['method']}.report").document(result)


def _computing_like(result: Result) -> AbstractContextManager[Any]:
    """Some figures run the model again. This process alone does that."""
    hardware = result._provenance.hardware
    devices = local_devices(hardware.platform)[: hardware.devices]
    return computing_on(devices, result._provenance.precision)
