import numpy as np
import pandas as pd
import pytest

from fisheries_jax.toolkit.report import plots, style


@pytest.fixture
def figure():
    with style.new_figure((8, 4)) as figure:
        yield figure


def test_facets_share_one_legend_and_a_lone_point_shows(figure):
    rows = pd.DataFrame({"area": list("edcba"), "rule": list("xyxyx"), "year": 2000, "catch": 1})
    for axes, group in plots.facets(figure, rows, "area"):
        (line,) = plots.lines(axes, group, "year", "catch", "rule")
    plots.legend(figure)
    assert [axes.get_title("left") for axes in figure.axes] == list("edcba")
    assert [text.get_text() for text in figure.legends[0].texts] == ["x", "y"]
    assert line.get_marker() == "o"


def test_many_lines_never_share_a_colour(figure):
    rows = pd.DataFrame({"year": range(20), "x": 0, "y": 0})
    drawn = plots.lines(figure.subplots(), rows, "x", "y", "year")
    assert len({line.get_color() for line in drawn}) == 20


def test_only_open_ends_have_arrows(figure):
    axes = figure.subplots()
    plots.intervals(axes, range(4), [[2, 1, 3], [2, 0, 3], [2, 1, np.inf], [2, np.nan, np.nan]], 9)
    arrows = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines[1:]}
    assert arrows == {"<": [[0, 1]], ">": [[9, 2]]}


def test_a_heat_maps_cells_meet_halfway_and_a_single_row_has_height(figure):
    corners = plots.heat_map(figure.subplots(), [0, 2, 8], [5], [[1, 2, 3]]).get_coordinates()
    assert corners[0, :, 0].tolist() == [-1, 1, 5, 11]
    assert corners[0, 0, 1] < 5 < corners[1, 0, 1]


@pytest.mark.parametrize("values", [[0, 0], [3, 3], [1, 50, 100]])
def test_a_histogram_holds_every_value(figure, values):
    axes = figure.subplots()
    plots.histogram(axes, np.array(values), min(values), max(values), log=min(values) > 0)
    assert axes.patches[0].get_data().values.sum() == pytest.approx(1)


def test_axes_show_amounts_unless_told_otherwise():
    with style.new_figure((8, 4)) as figure:
        axes = figure.subplots()
        axes.plot([2000, 2010], [0, 3e6])
        style.show_years(axes.xaxis)
    assert "2004" in [tick.get_text() for tick in axes.get_xticklabels()]
    assert "2,000,000" in [tick.get_text() for tick in axes.get_yticklabels()]
