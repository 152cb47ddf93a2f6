import numpy as np
import pandas as pd
import pytest

from fisheries_jax import InputError
from fisheries_jax.depletion.inputs import prepare
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.toolkit.tables import Reader

CATCH, EFFORT = [90.0, 80, 41, 44, 20], [5.0, 6, 4, 7, 4]


def read(columns=None, **settings):
    usual = {"period": [1, 2, 3, 4, 5], "catch": CATCH, "effort": EFFORT}
    frame = pd.DataFrame({k: v for k, v in (usual | (columns or {})).items() if v is not None})
    reader = Reader()
    return prepare(Settings(data=frame, **settings), reader), " ".join(reader.warnings)


@pytest.mark.parametrize(
    ("header", "labels", "third"),
    [
        ("Week", [7, 8, 9, 10, 11], "week 9"),
        ("week", ["W07", "W08", "W09", "W10", "W11"], "week 9"),
        ("Day", [31, 32, 33, 34, 35], "day 33"),
        ("date", pd.date_range("2024-02-27", periods=5), "day 3 (2024-02-29)"),
        (
            "Date",
            [f"{d}/2024" for d in ("01/02", "08/02", "15/02", "22/02", "29/02")],
            "week 3 (2024-02-15)",
        ),
        ("Date", [f"02/0{d}/2024" for d in range(1, 6)], None),
        ("date", [45323, 45330, 45337, 45344, 45351], "week 3 (2024-02-15)"),
        ("month", [f"2023-0{m}-15" for m in range(1, 6)], "month 3 (2023-03-15)"),
    ],
)
def test_periods_are_numbers_or_dates_in_any_order(header, labels, third):
    columns = {"period": None, header: labels[::-1], "catch": CATCH[::-1], "effort": EFFORT[::-1]}
    if third is None:
        with pytest.raises(InputError, match="day or the month first"):
            read(columns)
        return
    season, warnings = read(columns)
    assert (season.periods.name(2), season.catch.tolist(), warnings) == (third, CATCH, "")


def test_weeks_that_cross_new_year_stay_in_the_files_order():
    season, warnings = read({"period": [51, 52, 1, 2, 3]}, pulses=[2])
    assert (season.catch.tolist(), season.pulses.tolist()) == (CATCH, [3])
    assert "cross New Year" in warnings


def test_pulses_may_be_dates_and_keep_their_sizes():
    dates = {"period": pd.date_range("2024-03-01", periods=5)}
    season, _ = read(dates, pulses=["2024-03-04", 2], pulse_sizes=[70, None])
    np.testing.assert_array_equal([season.pulses, season.pulse_sizes], [[1, 3], [np.nan, 70]])


@pytest.mark.parametrize(
    ("catch", "weight", "factor", "unit", "warning"),
    [
        ("catch", "mean_weight", 0.5, "animals", ""),
        ("Catch (t)", "Mean weight (g)", 5e5, "animals", ""),
        ("catch_kg", "mean_weight_g", 500, "animals", ""),
        ("catch (kg)", "mean_weight", 0.5, "animals", "taking both to be in kg"),
        ("catch_number", "mean_weight", 1, "animals", "in numbers already"),
        ("Catch (numbers)", "mean weight (g)", 1, "animals", "in numbers already"),
        ("catch (t)", None, 1, "t", "taken not to grow"),
        ("catch", "weight", 1, "catch units", "'weight' is not used"),
    ],
)
def test_a_catch_by_weight_becomes_numbers(catch, weight, factor, unit, warning):
    season, warnings = read({"catch": None} | {catch: CATCH} | ({weight: 2.0} if weight else {}))
    np.testing.assert_allclose(season.catch, np.multiply(CATCH, factor))
    assert season.unit == unit
    assert warning in warnings if warning else not warnings


def test_a_missing_weight_is_interpolated():
    season, warnings = read({"mean_weight": [1, 2, np.nan, 4, 5]})
    np.testing.assert_allclose(season.catch, CATCH / np.arange(1, 6))
    assert "no mean weight for period 3" in warnings


@pytest.mark.parametrize(
    ("catch", "effort", "likelihood", "fitted", "warning"),
    [
        (0, 0, "normal", False, ""),
        (np.nan, 0, "lognormal", False, ""),
        (9, np.nan, "lognormal", False, "a catch but no effort in period 2"),
        (0, 3, "lognormal", False, "effort but no catch in period 2"),
        (0, 3, "normal", True, ""),
    ],
)
def test_which_periods_are_fitted(catch, effort, likelihood, fitted, warning):
    columns = {"catch": [90, catch, *CATCH[2:]], "effort": [5, effort, *EFFORT[2:]]}
    season, warnings = read(columns, likelihood=likelihood)
    assert (season.fitted[1], season.catch[1]) == (fitted, np.nan_to_num(catch))
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"period": [1, 2, 4, 5, 6]}, {}, "follows 2. Give every period a row"),
        ({"period": [1, 2, 2, 3, 4]}, {}, "repeats row"),
        ({"period": [1, 2, 2.5, 3, 4]}, {}, "whole number or a date"),
        ({"period": [f"2024-03-{d}" for d in (28, 29, 30, 31, 32)]}, {}, "not a date"),
        ({"period": [f"2024-03-0{d}" for d in (1, 2, 3, 5, 6)]}, {}, "2 days after 2024-03-03"),
        ({"catch": [9, np.nan, 7, 6, 5]}, {}, "or 0 if nothing was caught"),
        ({"effort": [9, -1, 7, 6, 5]}, {}, "cannot be negative"),
        ({"effort": [9, 0, 0, 0, 5]}, {}, "2 periods with both catch and effort"),
        ({"mean_weight": [0] * 5}, {}, "no weight above 0"),
        ({}, {"pulses": [9]}, "9 is not in the data, which have periods 1 to 5"),
        ({}, {"pulses": [1]}, "part of N₀"),
        ({}, {"pulses": [3, 3]}, "twice"),
        ({}, {"pulses": "auto"}, "model.find_pulses"),
        ({}, {"pulses": [3], "pulse_sizes": [1, 2]}, "for each of model.pulses"),
        ({}, {"pulses": [3], "pulse_sizes": [-1]}, "above 0"),
        ({"effort": [5, 6, 4, 7, 0]}, {"pulses": [5]}, "period 5 cannot be measured"),
        ({"effort": [0, 6, 4, 7, 4]}, {"pulses": [2]}, "no catch rate before it"),
        ({}, {"target_share": 0.4, "target_escapement": 9}, "not both"),
    ],
)
def test_refusals(columns, settings, message):
    with pytest.raises(InputError, match=message):
        read(columns, **settings)


def test_a_yearly_mortality_is_noticed():
    assert "per period, not per year" in read(natural_mortality=1.8)[1]
