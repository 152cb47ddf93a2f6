import io
import json
import math
import re
import shutil
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.escapement.report import document
from fisheries_jax.toolkit.report.document import Chart, Document, Pivot
from fisheries_jax.toolkit.report.images import image, write_pdf
from fisheries_jax.toolkit.report.page import render
from fisheries_jax.toolkit.report.workbook import write_workbook

TITLE = '=HYPERLINK("x") </title><script>window.broken=1</script> & $\\frac$ ${oops}'
BASES = {"Final stock fixed": "final_biomass", "Initial stock fixed": "initial_biomass"}
UNIT = "</script><b>kg"


@pytest.fixture(scope="module")
def result(octopus):
    data = pd.read_csv(octopus.parent / "survey.csv").assign(spring_index=[12, None, 5, 9])
    return fisheries_jax.run(octopus, data=data, title=TITLE, unit=UNIT, quotas=[0, 90, 250, 900])


@pytest.fixture(scope="module")
def out(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fisheries_jax.save(result, folder, report="full")
    return folder


def test_workbook_holds_the_pivoted_numbers(result, out):
    book = openpyxl.load_workbook(out / "tables.xlsx")
    assert len(book.sheetnames) == 19
    sheet = book["Escapement risk by quota"]
    assert "Risk of escapement below each threshold" in sheet["A1"].value
    bases, (label, *thresholds), *rows = sheet.iter_rows(min_row=3, values_only=True)
    assert label == f"Quota ({UNIT})"
    found = {
        (BASES[basis], quota, threshold): risk
        for quota, *risks in rows
        for basis, threshold, risk in zip(bases[1:], thresholds, risks, strict=True)
    }
    expected = result.tables["mean_risk"].query("measure == 'escapement'")
    expected = expected.set_index(["basis", "quota", "threshold"]).probability
    assert found == pytest.approx(expected.to_dict(), rel=1e-15)
    assert sheet["B6"].number_format == "#,##0.000"
    assert book["Median F over M, initial"]["B7"].value == "inf"


def test_workbook_holds_no_formula(out):
    book = openpyxl.load_workbook(out / "tables.xlsx")
    assert book["About"]["A1"].value.startswith(TITLE)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_characters_that_xml_forbids_spoil_no_figure_or_sheet(result, out):
    run = json.loads((out / "run.json").read_text(encoding="utf-8"))
    name = "No\x00r\x1bt\x0ch\ufffe\uffff"

    def draw(figure):
        figure.add_subplot(title="\udc80", xlabel="\udc80").set_xticks([0], [name])

    chart = Chart("areas", name + "\udc80", draw)
    write_pdf("\udc80", [chart], io.BytesIO())
    svg = image(chart, "svg")
    assert b"<!-- North -->" in svg
    ElementTree.fromstring(svg)
    frame = pd.DataFrame({name: [name]}, [name])
    report = Document("Title", None, [], [Pivot("Areas", name, frame)], [], {name: "\udc80"})
    write_workbook(result, report, run, file := io.BytesIO())
    assert list(openpyxl.load_workbook(file)["Areas"].values)[-1][:2] == ("North", "North")


def test_missing_values_and_empty_tables_are_written_as_blanks(result, out):
    run = json.loads((out / "run.json").read_text(encoding="utf-8"))
    frame = pd.DataFrame({"days": pd.array([3, None], "Int64"), "change": [-1e-9, None]})
    pivots = [Pivot("Gaps", "Gaps.", frame), Pivot("Nothing", "Nothing.", pd.DataFrame())]
    report = Document("Title", None, [], pivots, [], {"Long": "word " * 2000})
    text = render(result, report, run)
    assert "<th></th><th>days</th>" in text
    assert re.findall("<td>(.*?)</td>", text) == ["3.000", "0.000", "", ""]
    assert "Nothing. It is empty." in text
    write_workbook(result, report, run, file := io.BytesIO())
    book = openpyxl.load_workbook(file)
    assert list(book["Gaps"].values)[-2:] == [(0, 3, -1e-9, *[None] * 5), (1, *[None] * 7)]
    assert max(row.height for row in book["About"].row_dimensions.values()) == 409


def test_pdf_has_a_page_for_each_figure(result, out):
    names = list(fisheries_jax.figures(result, full=True))
    assert {"mean_risk", "isopleths_2012", "densities_2014", "over_spring"} < set(names)
    assert (
        len(re.findall(rb"/Type /Page\b", (out / "figures.pdf").read_bytes())) == len(names) == 17
    )


def test_figure_draws_the_tables_numbers(result):
    lines = fisheries_jax.figures(result)["mean_risk"].axes[0].lines
    risk = result.tables["mean_risk"].query("measure == 'escapement' and threshold == 0.5")
    for line, (basis, rows) in zip(lines, risk.groupby("basis"), strict=False):
        assert (BASES[line.get_label()], list(line.get_ydata())) == (basis, list(rows.probability))
    assert [line.get_ydata()[0] for line in lines[2:]] == [0.2, 0.45, 0.49]


@pytest.mark.parametrize(
    ("escapement", "f_over_m", "marks"),
    [
        ([0.35, 0.4, 0.5, 0.6, 0.75], [0.33, 0.5, 0.666, 1, 1.5], [[0.4, 0.5], [0.666, 1]]),
        ([0.1, 0.15, 0.2, 0.3, 0.9], [0.1, 0.2, 0.3, 2, 3], [[0.15, 0.2], [0.3, 2]]),
    ],
)
def test_reference_lines_are_the_users_thresholds(octopus, escapement, f_over_m, marks):
    own = fisheries_jax.run(octopus, thresholds={"escapement": escapement, "f_over_m": f_over_m})
    chart = next(c for c in document(own).figures if c.name == "densities_2014")
    drawn = [[line.get_xdata()[0] for line in axes.lines] for axes in chart.figure().axes]
    assert drawn == [[], [], *marks]
    assert "escapement of {:g} and {:g}".format(*marks[0]) in chart.caption


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_figures_as_files(result, tmp_path, kind, start):
    fisheries_jax.save(result, tmp_path, report="none", figures=kind)
    files = sorted((tmp_path / "figures").iterdir())
    assert (files[0].name, len(files)) == (f"01_mean_risk.{kind}", 6)
    assert all(file.read_bytes().startswith(start) for file in files)


@pytest.fixture(scope="module")
def page(out):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        problems = []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))
        page.goto((out / "report.html").as_uri())
        yield page
        assert problems == []


def test_page_is_whole_and_keeps_text_as_text(page):
    sections = ["Answer", "Figures", "Tables", "Assumptions", "Provenance"]
    assert page.locator("h2").all_inner_texts() == sections
    assert page.inner_text("h1").startswith(TITLE)
    assert page.locator("script").count() == 2
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 6


def test_reader_can_explore_the_advice(page, result):
    def shown():
        curves = [line.get_attribute("points") for line in page.locator("polyline").all()]
        return page.locator("#explorer li").all_inner_texts(), curves

    def advised(basis, *key):
        advice = result.tables["advice"].set_index(
            ["basis", "measure", "threshold", "stock_status"]
        )
        quota = math.floor(advice.max_quota[BASES[basis], *key])
        assert 100 <= quota < 900
        return f"{basis}: the largest quota is {quota:g} {UNIT}"

    words, curves = shown()
    assert words == [advised(b, "escapement", 0.5, 0.5) for b in BASES]
    page.select_option("#curve", "F/M above 1.5")
    assert len(shown()[1]) == 2
    assert not set(shown()[1]) & set(curves)
    page.select_option("#level", "B/BMSY 1, P* 0.45")
    page.select_option("#series", "Initial stock fixed")
    words, curves = shown()
    assert (words, len(curves)) == ([advised("Initial stock fixed", "f_over_m", 1.5, 1)], 1)
