"""Figures as files."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.report.style import GREY, house_style
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.text import xml_safe

# Inches. It fits on both A4 and US Letter, in landscape.
_PAGE = (10.5, 7.5)
_MARGIN = 0.5


@contextmanager
def _saving() -> Iterator[None]:
    with house_style(), warnings.catch_warnings():
        # A character that the font lacks shows as a box, which says as much as the warning.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _settle(figure: Figure) -> None:
    """Lay it out now. Saving would otherwise draw it twice."""
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)


def image(chart: Chart, kind: str) -> bytes:
    """``kind`` is png or svg."""
    file = io.BytesIO()
    with _saving():
        figure = chart.figure()
        if kind == "svg":
            # Text is then measured once, for the layout and the file alike.
            FigureCanvasSVG(figure).figure.set_dpi(72)
        _settle(figure)
        figure.savefig(file, format=kind, metadata={"Date": None} if kind == "svg" else {})
    return xml_safe(file.getvalue().decode()).encode() if kind == "svg" else file.getvalue()


def write_pdf(title: str, charts: Sequence[Chart], file: IO[bytes]) -> None:
    """A page for each figure, with its number and caption."""
    from matplotlib.backends.backend_pdf import PdfPages

    title, (width, height) = xml_safe(title), _PAGE
    with _saving(), PdfPages(file, metadata={"Title": title}) as pdf:
        for number, chart in enumerate(charts, start=1):
            progress.step(f"Writing figure {number} of {len(charts)} to figures.pdf")
            across = width - 2 * _MARGIN
            down = min(height - 2, chart.size[1] * across / chart.size[0])
            figure = replace(chart, size=(across, down)).figure()
            # The page is a larger box around the figure, whose layout is settled first. Its legends
            # would otherwise move out to the page's edge.
            _settle(figure)
            for legend in figure.legends:
                legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
            figure.text(0, 1 + 0.25 / down, textwrap.shorten(title, 140), color=GREY)
            caption = textwrap.fill(f"Figure {number}. {xml_safe(chart.caption)}", 125)
            figure.text(0, -0.15 / down, caption, va="top", fontsize=10)
            page = Bbox.from_bounds(-_MARGIN, down + 0.7 - height, width, height)
            pdf.savefig(figure, bbox_inches=page)
