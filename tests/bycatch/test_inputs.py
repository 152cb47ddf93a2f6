"""Another population through the maui preset, and what is refused."""

import json
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

AREAS = pd.DataFrame({"area": ["Bay", "Sound"], "area_km2": [800, 1500], "abundance": [210, 640]})
AREAS["inshore_effort_share"] = 0.5
EFFORT = pd.DataFrame(
    {"year": np.repeat(np.arange(2000, 2012), 2), "area": ["Bay", "Sound"] * 12, "effort": 120.0}
)
CAPTURES = AREAS.assign(year=2008, captures=[1, 2], observed_effort=20)
SURVEY = {"year": 2010, "cv": 0.3}


def run(**settings):
    own = {"areas": AREAS, "effort": EFFORT, "abundance": SURVEY, "draws": 200}
    return fisheries_jax.run("maui", **own | {"captures": CAPTURES} | settings)


def test_nothing_of_maui_s_history_reaches_another_population():
    result = run()
    assert set(result.tables["effort"].effort_km) == {120}
    assert result.tables["trajectories"].year.agg(["min", "max"]).tolist() == [2000, 2012]
    rows = result.tables["scenarios"]
    assert rows.scenario.tolist() == ["observed"]
    assert rows.rate[0] == pytest.approx(3 / (20_000 * (210 / 800 + 640 / 1500)))
    assert "calibration" not in result.tables and "Maui" not in str(result)
    assert "preset's: max_growth, max_growth_range, pbr.recovery_factor." in str(result)


def test_maui_s_survey_is_left_out_and_the_error_says_so():
    with pytest.raises(InputError, match=r"(?s)model.abundance.cv: .* left out: abundance.cv"):
        run(abundance={"year": 2010})
    with pytest.raises(InputError, match=r"(?s)age.catchability: .* left out: .*age.catchability"):
        fisheries_jax.run("maui_age", areas=AREAS, effort=EFFORT)


def test_a_copy_says_which_of_its_scenarios_run_and_cannot_claim_maui_s_history(command):
    command("init", "maui", ".")
    AREAS.to_csv("areas.csv", index=False)
    EFFORT.to_csv("setnet_effort.csv", index=False)
    edits = {"abundance": SURVEY, "preset_areas": ["Bay", "Sound"], "draws": 200}
    result = fisheries_jax.run("study.yaml", scenarios={"INCR_78": {"rate_factor": 2}}, **edits)
    assert result.tables["scenarios"].scenario.tolist() == ["INCR_78"]
    assert set(result.tables["effort"].effort_km) == {120}
    assert "scenarios.M_SD_15, scenarios.INCR_78_R" in str(result)
    assert "scenarios.INCR_78.rate, pbr.recovery_factor." in str(result)


def test_a_growth_rate_that_the_scenarios_do_not_draw_is_warned_of():
    assert "max_growth=1.06 is outside model.max_growth_range" in str(run(max_growth=1.06))


def test_new_data_and_values_of_the_same_shape_compile_nothing():
    first = run(calibration={"initial_total": 900})
    with jax.no_tracing(True):
        second = run(
            areas=AREAS.assign(abundance=[90.5, 300]),
            effort=EFFORT.assign(effort=75),
            abundance={"year": 2004, "cv": 0.2},
            max_growth=1.02,
            max_growth_range=[1.01, 1.03],
            calibration={"initial_total": 700},
            projection={"effort": [2, 3]},
        )
    assert second.key_numbers["final_status"] < first.key_numbers["final_status"]


def test_a_preset_s_value_is_kept_when_the_user_gives_it():
    with pytest.raises(InputError, match="scale: the effort DataFrame has no year 2007"):
        run(effort=EFFORT[:8], adjustments={"scale": [[2007, 2]]})


def test_zero_captures_give_a_rate_of_zero_with_an_upper_bound():
    result = run(captures=CAPTURES.assign(captures=0))
    rate = result.tables["observed_rates"].iloc[0]
    assert (rate.rate, rate.low) == (0, 0)
    assert rate.high * rate.exposure == pytest.approx(-np.log(0.025))
    assert result.tables["scenarios"].status_low[0] < 1
    assert "No capture was observed" in str(result)


def test_a_rate_that_wipes_an_area_out_is_flagged():
    result = run(scenarios={"severe": {"rate": 0.01}})
    row = result.tables["scenarios"].iloc[0]
    assert (row.wiped_out, row.left_out) == (1, 1) and np.isnan(row.initial_median)
    assert "severe: the rate wipes an area out in 100% of draws" in str(result)
    assert list(fisheries_jax.figures(result)) == ["effort"]


def test_a_rate_just_short_of_that_is_warned_of():
    assert "over 99% of the animals are gone" in str(run(scenarios={"edge": {"rate": 0.005}}))


def test_draws_wiped_out_after_the_survey_still_count():
    late = EFFORT.assign(effort=np.where(EFFORT.year == 2011, 1e6, 120))
    row = run(effort=late).tables["scenarios"].iloc[0]
    assert (row.wiped_out, row.left_out, row.status_median) == (1, 0, 0)
    assert "1000 times the last year's effort goes on to wipe" in str(
        run(projection={"effort": 1e3})
    )


def test_repeated_rows_and_missing_seasons_are_warned_of():
    assert "first at row 25" in str(run(effort=pd.concat([EFFORT, EFFORT[:1]])))
    seasons = pd.concat([EFFORT.assign(season="S"), EFFORT[1:].assign(season="W")])
    assert "Bay has fewer seasons in 2000" in str(run(effort=seasons))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"effort": EFFORT.drop(index=7)}, "no effort for area Sound in 2003"),
        ({"effort": EFFORT[EFFORT.year != 2005]}, "no effort for area Bay in 2005"),
        ({"effort": EFFORT[:-1]}, "no effort for area Sound in 2011"),
        ({"effort": EFFORT[::2]}, "no rows for area Sound, which is in the areas DataFrame"),
        ({"areas": AREAS[:1]}, "row 2, column 'area', value 'Sound'.*not in the areas DataFrame"),
        ({"effort": EFFORT.assign(effort=-1)}, "cannot be negative"),
        ({"effort": EFFORT.rename(columns={"effort": "Effort (km h)"})}, "must be in km"),
        (
            {
                "effort": EFFORT.rename(columns={"effort": "sea_days"}),
                "columns": {"effort": "sea_days"},
            },
            "must be in km",
        ),
        ({"areas": AREAS.assign(area="Bay")}, "repeats row 1"),
        ({"areas": AREAS.assign(area_km2=0)}, "must be above 0"),
        ({"areas": AREAS.assign(abundance=0)}, "no animals in any area"),
        (
            {"abundance": SURVEY | {"year": 2013}},
            "outside the series, which runs from 2000 to 2012",
        ),
        ({"abundance": {"year": 2010, "cv": 44}}, "a fraction"),
        ({"calibration": {"initial_total": 800}}, "No rate reaches .* below the 850 animals"),
        (
            {"calibration": {"initial_total": 900}, "abundance": SURVEY | {"year": 2000}},
            "No rate reaches",
        ),
        ({"captures": None}, "model.scenarios, or model.captures"),
        ({"captures": CAPTURES.assign(abundance=0)}, "captures but no animals"),
        ({"scenarios": {"a": {"rate": "calibrated"}}}, "needs:\n  model.calibration.initial_total"),
        ({"scenarios": {"a": {"rate": "high"}}}, "must be a number, calibrated or observed"),
        ({"scenarios": {"a": {"rate": 1e-4, "uncertain_rate": True}}}, "rate=observed"),
        ({"adjustments": {"copy": [[2000, 2001]]}}, "would replace 2001"),
        ({"adjustments": {"fill": [[2012, "Bey", 1]]}}, "Did you mean Bay"),
        ({"adjustments": {"scale": [2007, 2]}}, r"list of \[year, factor\]"),
        ({"targets": ["cod"]}, "needs a target column"),
        ({"first_year": 2001}, "no later than 2000"),
        ({"max_growth": 0.04}, "max_growth must be at least 1"),
        ({"max_growth_range": [1.05, 1.01]}, r"must be \[low, high\]"),
        ({"draws": 10**9}, "model.draws must be"),
        ({"surveys": CAPTURES}, "no effect with model.analysis=scenarios. It is for fit"),
        ({"projection": {"recovery_year": 2063}}, "must be after 2012, and within the 50 years"),
        ({"projection": {"recovery_chance": 80}}, "below 1, not 80. It is a fraction"),
        ({"projection": {"natural_deaths": 0.1}}, "no effect without model.projection.chance"),
        ({"movement": 5}, "at most 1"),
        ({"unseen_deaths": -1}, "at least 0"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


@pytest.mark.parametrize(
    ("age", "message"),
    [
        ({"adult_survival": 1}, "below 1"),
        ({"plus_group": 8}, "age of 95% maturity"),
        ({"vulnerability": []}, "from 1 to 26 values"),
        ({"survival_curve": [1, 2]}, "four numbers"),
        ({"survival_curve": [0.1, 0.1, 1, 0.1]}, "next to no animal lives"),
        ({"inshore_area_share": 1}, "no offshore band"),
    ],
)
def test_bad_biology_is_refused(age, message):
    with pytest.raises(InputError, match=message):
        fisheries_jax.run("maui_age", age=age)


def test_a_total_beyond_reach_is_refused():
    with pytest.raises(InputError, match=r"No rate reaches .* wiped out first"):
        fisheries_jax.run("maui", calibration={"initial_total": 1e200})


def test_the_command_writes_a_report_and_repeats_its_run(command, tmp_path):
    AREAS.to_csv("areas.csv", index=False)
    CAPTURES.to_csv("captures.csv", index=False)
    EFFORT.to_csv("effort.csv", index=False)
    files = ["model.areas=areas.csv", "model.effort=effort.csv", "model.abundance.year=2010"]
    chosen = ["model.captures=captures.csv", "model.draws=200", "model.abundance.cv=0.44"]
    assert command("model=maui", *files, *chosen, "out=first").status == 0
    page = (tmp_path / "first" / "report.html").read_text(encoding="utf-8")
    assert "Animals in 2000" in page and "MacKenzie" not in page
    assert command("model=first/run.json", "report=none", "out=again").status == 0
    first, again = ((tmp_path / out / "scenarios.csv").read_bytes() for out in ("first", "again"))
    assert first == again
    # A saved run stands as it ran, even with a value that is the preset's and was never typed.
    record = json.loads(Path("first/run.json").read_text(encoding="utf-8"))
    record["typed"].remove("abundance.cv")
    Path("first/run.json").write_text(json.dumps(record), encoding="utf-8")
    assert fisheries_jax.run("first/run.json").settings["abundance"]["cv"] == 0.44
