"""Figures as files."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from matplotlib.backends.backend_pdf import PdfPages

from fisheries_jax import progress
from fisheries_jax.report.document import Chart
from fisheries_jax.report.style import GREY, house_style, new_figure

# Inches. It fits on both A4 and US Letter, in landscape.
_PAGE = (10.5, 7.5)
_MARGIN = 0.5


@contextmanager
def _saving() -> Iterator[None]:
    with house_style(), warnings.catch_warnings():
        # A character that the font lacks shows as a box, which says as much as the warning.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def image(chart: Chart, kind: str) -> bytes:
    """``kind`` is png or svg."""
    file = io.BytesIO()
    with _saving():
        chart.figure().savefig(file, format=kind, metadata={"Date": None} if kind == "svg" else {})
    return file.getvalue()


def write_pdf(title: str, charts: Sequence[Chart], file: IO[bytes]) -> None:
    """A page for each figure, with its number and caption."""
    width, height = _PAGE
    with _saving(), PdfPages(file, metadata={"Title": title}) as pdf:
        for number, chart in enumerate(charts, start=1):
            progress.step(f"Writing figure {number} of {len(charts)} to figures.pdf")
            drawn = min(height - 2, chart.size[1] * (width - 2 * _MARGIN) / chart.size[0])
            left, bottom = _MARGIN / width, (height - 0.7 - drawn) / height
            with new_figure(_PAGE) as page:
                area = (left, bottom, 1 - 2 * left, drawn / height)
                page.set_layout_engine("constrained", rect=area)
                chart.draw(page)
                for legend in page.legends:
                    legend.set_bbox_to_anchor(area)
                page.text(left, 1 - 0.45 / height, textwrap.shorten(title, 140), color=GREY)
                caption = textwrap.fill(f"Figure {number}. {chart.caption}", 125)
                page.text(left, bottom - 0.02, caption, va="top", fontsize=10)
                pdf.savefig(page)
