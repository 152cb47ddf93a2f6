import re

import numpy as np
import pytest
from scipy import stats

from fisheries_jax import InputError
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.escapement.inputs import prepare
from fisheries_jax.toolkit.tables import Reader

HEADER = "year,catch,index,cv\n"
RANGES = "Par.Name,Min,Max,N\n"


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """Settings to inputs and warnings. Text with a line break stands for a file."""
    monkeypatch.chdir(tmp_path)

    def make(preset="illex", **settings):
        for key, text in settings.items():
            if isinstance(text, str) and "\n" in text:
                (tmp_path / f"{key}.csv").write_text(text)
                settings[key] = f"{key}.csv"
        built, reader = build(load(preset).overridden(settings)), Reader()
        return prepare(built.settings, reader, built.chosen), " ".join(reader.warnings)

    return make


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2001,ten,5,20", "data.csv, row 2, column 'catch', value 'ten': is not a number"),
        ("2001,1,5,20\n2001,2,5,20", "row 3, column 'year', value '2001': repeats row 2"),
        ("2001.5,1,5,20", "column 'year', value '2001.5': must be a whole number"),
        (",1,5,20", "row 2, column 'year', value blank"),
        ("2001,-1,5,20", "row 2, column 'catch', value '-1': a catch cannot be negative"),
        ("2001,1,0,20", "row 2, column 'index', value '0': an index must be above 0"),
        ("2001,1,5,-2", "column 'cv', value '-2': a CV cannot be negative"),
        ("2001,1,5,", "column 'cv', value blank: a year with a survey needs a CV"),
        ("2001,1,5,90", "value '90': with normal error, the 2001 survey is at or below zero"),
        ("2001,1,5,90", "model.survey_error.distribution=lognormal"),
        ("2001,1,5,0.2", "model.cv_unit"),
        ("2001,1,5,0.2\n2002,1,5,0.3\n2003,1,5,1.1", "model.cv_unit"),
        ("2001,1,,", "has no year from 2001 to 2001 with catch and index"),
    ],
)
def test_bad_data_is_refused(inputs, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        inputs(data=HEADER + rows)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"data": "year,tonnes,index\n2001,1,2"},
            "no column 'catch'. Found in row 1: year, tonnes",
        ),
        ({"columns": {"cv": "CV fall"}}, "no column 'CV fall'"),
        ({"parameters": RANGES + "q,0.5,0.1,3"}, "row 2, column 'Min', value '0.5': is above"),
        ({"parameters": RANGES + "v,0.5,1.2,3"}, "value '1.2': availability is at most 1"),
        ({"parameters": RANGES + "I.f.alpha,0.1,1,3"}, "a quantile must be below 1"),
        ({"parameters": RANGES + "M,0.1,0.2,2.5"}, "column 'N', value '2.5'"),
        ({"parameters": RANGES + "If.alfa,0.1,0.2,2"}, "Did you mean I.f.alpha?"),
        (
            {"parameters": RANGES + "q,0.1,0.2,2", "catchability": {"max": 0.4}},
            "disagrees with model.catchability.max=0.4",
        ),
        ({"quotas": "quota\n5\n-1"}, "quotas.csv, row 3"),
        ({"quotas": [5, 5]}, "model.quotas holds a value twice"),
        ({"quotas": "9 to 1 by 1"}, "must rise"),
        ({"quotas": "1:9"}, "a range such as"),
        ({"quotas": "0 to 1e12 by 1"}, "over 10,000 values"),
        ({"catchability": {"min": 0.5}}, "model.catchability.min (0.5) is above"),
        ({"catchability": {"mode": 0.2}}, "needs model.catchability.distribution=triangular"),
        ({"catchability": {"distribution": "beta"}}, "model.catchability.alpha is needed"),
        ({"catchability": {"distribution": "triangular", "mode": 0.9}}, "at most 0.325"),
        ({"catchability": {"points": 99999}}, "the limits are 25,000,000 a year"),
        ({"availability": {"value": 55}}, "model.availability.value must be above 0 and at most 1"),
        ({"natural_mortality": {"max": 3}}, "a rate per week"),
        ({"weeks": float("nan")}, "model.weeks must be above 0"),
        ({"weeks": "long"}, "model.weeks"),
        ({"basis": "final"}, "final_biomass"),
        ({"thresholds": {"escapement": [50]}}, "below 1, not 50"),
        ({"risk_policy": {"p_star": [0.1]}}, "as many values"),
    ],
)
def test_bad_settings_are_refused(inputs, settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        inputs(**settings)


@pytest.mark.parametrize(
    ("cell", "unit", "cv"),
    [
        ("20", None, 0.2),
        ("20%", None, 0.2),
        ("0.2", "fraction", 0.2),
        ("0.2", "percent", 0.002),
        ("0", None, 0),
    ],
)
def test_cv_units(inputs, cell, unit, cv):
    assert inputs(data=f"{HEADER}2001,1,5,{cell}", cv_unit=unit)[0].survey.cv == pytest.approx([cv])


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        ("year,catch,index,error\n2001,1,5,20", "no cv column (found: year, catch, index, error)"),
        (HEADER + "2001,1,5,20\n2002,NA,5,20", "with no catch (enter 0 if none was taken): 2002"),
        (HEADER + "2001,1,5,20\n2004,1,5,20", "not in the file: 2002, 2003"),
        ("year,Catch (kg),index (mt),cv\n2001,1,5,20", "'Catch (kg)' was converted to t"),
        ("year,Catch (boxes),index,cv\n2001,1,5,20", "'Catch (boxes)' is taken to be in t"),
    ],
)
def test_warnings(inputs, data, warning):
    assert warning in inputs(data=data)[1]


def test_weights_are_converted_to_the_runs_unit(inputs):
    assert "'quota (kg)' was converted to t" in inputs(quotas="quota (kg)\n5\n9")[1]
    survey = inputs(data="year,catch_kg,Biomass ('000 t),CV (%)\n2001/02,1500,5,20")[0].survey
    assert (survey.year, survey.catch, survey.index, survey.cv) == (2001, 1.5, 5000, 0.2)
    with pytest.raises(InputError, match=r"'index' states no unit.*model\.unit=kg"):
        inputs(data="year,catch_kg,index,cv\n2001,1500,5,20")


def test_catch_and_survey_in_two_files(inputs, tmp_path):
    (tmp_path / "c.csv").write_text("year,2001,2002\ncatch,10,20")
    (tmp_path / "i.csv").write_text("year,index,cv\n2002,7,30\n2001,5,20")
    survey = inputs(data=["c.csv", "i.csv"])[0].survey
    assert (survey.catch.tolist(), survey.index.tolist()) == ([10, 20], [5, 7])


def test_the_2022_presets_last_year_does_not_cut_another_stock_short(inputs):
    data = HEADER + "2020,1,5,20\n2021,1,5,20\n2022,1,5,20"
    assert inputs("illex_2022", data=data)[0].survey.year.tolist() == [2020, 2021, 2022]
    assert inputs("illex_2022", data=data, last_year=2020)[0].survey.year.tolist() == [2020]
    assert inputs("illex_2022")[0].survey.year[-1] == 2021


def test_cvs_are_not_ignored_in_silence(inputs):
    data = HEADER + "2020,1,5,20"
    assert "column 'cv' is not used" in inputs("illex_2022", data=data)[1]
    assert inputs(data=data, survey_error={"distribution": "none"})[1] == ""


def test_parameter_file_replaces_only_its_own_rows(inputs):
    grid = inputs(parameters=RANGES + " m ,0.02,0.04,3\nF.range,0,3,NA")[0].parameters
    assert grid.natural_mortality == pytest.approx([0.5, 0.75, 1])
    assert len(grid.catchability) == 25


SIGMA = np.sqrt(np.log(1 + 0.3**2))
LOGNORMAL = {"distribution": "lognormal", "median": 0.2, "cv": 0.3}


@pytest.mark.parametrize(
    ("settings", "ppf"),
    [
        ({"distribution": "beta", "alpha": 2, "beta": 5}, stats.beta(2, 5, 0.1, 0.4).ppf),
        ({"distribution": "triangular", "mode": 0.2}, stats.triang(0.25, 0.1, 0.4).ppf),
        (LOGNORMAL | {"min": None, "max": None}, stats.lognorm(SIGMA, scale=0.2).ppf),
        (
            LOGNORMAL,
            lambda p: 0.2 * np.exp(SIGMA * stats.truncnorm(*np.log([0.5, 2.5]) / SIGMA).ppf(p)),
        ),
        ({"value": 0.7}, lambda p: [0.7]),
        ({"points": 1}, lambda p: [0.3]),
    ],
)
def test_distributions(inputs, settings, ppf):
    grid = inputs(catchability={"min": 0.1, "max": 0.5, "points": 4} | settings)[0].parameters
    np.testing.assert_allclose(grid.catchability, ppf([0.125, 0.375, 0.625, 0.875]))


def test_lognormal_survey_error_keeps_the_mean(inputs):
    error = {"distribution": "lognormal", "points": 3}
    grid = inputs(data=HEADER + "2001,1,5,30", survey_error=error)[0]
    expected = stats.lognorm(SIGMA, scale=5 / np.sqrt(1.09))
    assert expected.mean() == pytest.approx(5)
    np.testing.assert_allclose(grid.survey_biomass[0], expected.ppf([0.1, 0.5, 0.9]))


def test_a_risk_table_too_long_to_hold_is_refused(inputs):
    thresholds = {"escapement": "0.01 to 0.95 by 0.01"}
    with pytest.raises(InputError, match=r"risk\.csv would have .* fewer model\.quotas"):
        inputs(quotas="10 to 100000 by 10", quantiles=[0.5], thresholds=thresholds)


def test_a_catch_rate_is_no_swept_area_biomass(inputs):
    warnings = inputs(data="year,catch,CPUE,cv\n2001,100,500,20")[1]
    assert "'CPUE' seems to be a relative index" in warnings
