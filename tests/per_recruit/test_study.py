import jax
import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import fisheries_jax
from fisheries_jax import InputError

SHORT_LIVED = {
    "growth": {"l_inf": 28, "w_inf": 286, "k": 0.37, "t0": -0.2},
    "natural_mortality": 1.1,
    "recruit_age": 0.4,
    "max_age": None,
    "capture_ages": [1, 2],
    "f": "0 to 6 by 0.5",
}


def run(**settings):
    """The preset, with shorter ranges."""
    ranges = {} if "growth" in settings else {"ranges": {"l_inf": None, "t0": None}}
    return fisheries_jax.run("swordfish", **ranges | settings)


@pytest.fixture(scope="module")
def swordfish():
    return fisheries_jax.run("swordfish")


def test_the_surface_has_the_published_layout(swordfish, published):
    expected = pd.read_csv(published / "swordfish" / "yield_per_recruit.csv")
    surface = swordfish.tables["yield_per_recruit"]
    assert list(surface) == list(expected)
    assert len(surface) == 46 * 26


def test_reference_points(swordfish):
    points = swordfish.tables["reference_points"].set_index("capture_age").loc[[1, 2, 2.5]]
    np.testing.assert_allclose(points.f_max, [0.19440, 0.24817, 0.28383], atol=5e-6)
    np.testing.assert_allclose(points.f_01, [0.11300, 0.12876, 0.13710], atol=5e-6)


def test_status_from_mean_weight(swordfish):
    present = swordfish.tables["present"]
    np.testing.assert_allclose(present.f, [0.26445, 0.33243, 0.27572], atol=5e-6)
    assert list(present.status) == ["below_f_max", "above_f_max", "above_f_max"]


def textbook_status(m, l_inf, k, t0, age, weight):
    """By the sum of four terms: whether F exceeds F_max, or None if no F gives the weight."""

    def terms(f):
        n = np.arange(4)
        rate = f + m + n * k
        return [1, -3, 3, -1] * np.exp(-n * k * (age - t0)) * -np.expm1(-rate * (25 - age)) / rate

    def excess(f):
        return 385 * (l_inf / 297) ** 3 * terms(f).sum() / terms(f)[0] - weight

    if not excess(0) > 0 > excess(1e7):
        return None
    f = optimize.brentq(excess, 0, 1e7)
    return f * terms(f).sum() > 1.0001 * f * terms(1.0001 * f).sum()


def test_the_probability_matches_a_plain_loop():
    ranges = {"natural_mortality": [0.1, 0.2, 0.5], "l_inf": [200, 280, 380], "k": [0.08, 0.12]}
    present = {"capture_age": 2, "mean_weight": [55, 70]}
    tables = run(ranges=ranges | {"t0": None}, present=present).tables
    for row in tables["probability"].itertuples():
        verdicts = [
            textbook_status(*cell, -2.8671999, 2, row.mean_weight)
            for cell in pd.MultiIndex.from_product(ranges.values())
        ]
        above, below, unfit = (verdicts.count(verdict) for verdict in (True, False, None))
        assert min(above, below, unfit) > 0
        assert row.probability == above / (above + below)
        assert (row.low, row.high) == (above / 18, (above + unfit) / 18)


def test_a_parameter_set_is_the_stock_that_it_names(swordfish):
    growth = {"l_inf": 277, "k": 0.13, "t0": -2.83, "a": 1.83e-5, "b": 2.901}
    present = {"capture_age": 2, "mean_weight": 55}
    alone = run(growth=growth, natural_mortality=0.185, present=present).tables["present"]
    sets = swordfish.tables["sensitivity"].set_index(["set", "capture_age"])
    row = sets.loc["Wilson & Dean, combined", 2]
    assert row.w_inf == pytest.approx(1.83e-5 * 277**2.901)
    assert (row.f, row.f_max) == pytest.approx((alone.f[0], alone.f_max[0]))


def test_blanks_in_a_set_follow_the_stock_and_unknown_columns_are_named():
    sets = pd.DataFrame({"name": ["long", "frail"], "Linf": [594, None], "M": [None, 0.3], "z": 1})
    result = run(parameter_sets=sets)
    rows = result.tables["sensitivity"].drop_duplicates("set")
    assert rows[["w_inf", "natural_mortality"]].to_numpy().tolist() == [[3080, 0.16], [385, 0.3]]
    assert "columns were not used: z" in str(result)


def test_no_peak_is_said_and_the_swordfish_is_left_behind():
    result = run(**SHORT_LIVED)
    points = result.tables["reference_points"]
    np.testing.assert_allclose(points.f_max, [2.27867, np.nan], atol=5e-6)
    assert list(points.status) == ["peak", "no_peak"]
    assert "no peak" in str(result)
    assert "wordfish" not in "".join(result.headline)
    assert set(result.tables) == {"yield_per_recruit", "reference_points", "eumetric"}
    assert np.isnan(result.tables["eumetric"].capture_age[0])


def test_growth_that_is_still_the_swordfishs_is_named():
    result = run(growth={"k": 0.3}, ranges={"k": [0.2, 0.4]}, present={"capture_age": 2, "f": 1})
    assert "growth.l_inf, growth.t0, growth.w_inf, length_unit" in str(result)
    assert len(result.tables["grid"]) == 2
    assert "left out: ranges.natural_mortality, ranges.l_inf, ranges.t0." in str(result)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"natural_mortality": 0.5}, "0.5, is outside model.ranges.natural_mortality"),
        ({"weight_unit": "lb"}, "Nothing is converted for model.weight_unit"),
    ],
)
def test_a_change_that_the_preset_s_other_values_undo_is_warned_of(swordfish, settings, warning):
    assert warning in str(run(**settings))
    assert len(swordfish.warnings) == 1


def test_the_key_numbers_are_the_first_case_s(swordfish):
    expected = {"capture_age": 2.5, "f_max": 0.28383, "f_01": 0.1371, "f": 0.26445}
    expected |= {"f_over_f_max": 0.9317, "probability_above_f_max": 0.42}
    assert swordfish.key_numbers == pytest.approx(expected, rel=0.01)


def test_another_stock_with_tables_of_other_lengths_compiles_nothing(swordfish):
    with jax.no_tracing(True):
        numbers = run(**SHORT_LIVED).key_numbers
    assert list(numbers) == ["capture_age", "f_max", "f_01"]
    assert numbers["f_max"] == pytest.approx(2.27867, abs=5e-6)


def test_float32_is_within_its_documented_error(swordfish):
    rough = fisheries_jax.run("swordfish", precision="float32")
    assert rough.key_numbers != swordfish.key_numbers
    for name, table in swordfish.tables.items():
        pd.testing.assert_frame_equal(rough.tables[name], table, rtol=5e-5, atol=5e-7)


def test_t0_above_the_capture_age_gives_no_negative_weight():
    result = run(growth={"t0": 2}, capture_ages=[0.5, 1], f=[0, 0.2, 20])
    surface = result.tables["yield_per_recruit"]
    assert (surface[["biomass", "mean_weight", "mean_length"]] > 0).all(axis=None)


def test_a_mean_weight_that_no_f_gives_is_explained():
    result = run(present={"capture_age": 2, "mean_weight": [300, 5]})
    assert list(result.tables["present"].status) == ["catch_too_heavy", "catch_too_light"]
    assert result.tables["present"].f.isna().all()
    assert "above the mean of an unfished stock" in str(result)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capture_ages": [0.1, 1]}, "model.capture_ages, to lie between"),
        ({"max_age": 4}, "model.capture_ages, to lie between"),
        ({"max_age": 0.2}, "model.max_age"),
        ({"natural_mortality": 0}, "model.natural_mortality must be"),
        ({"growth": {"k": -0.1}}, "model.growth.k must be"),
        ({"growth": {"a": 1e-5, "w_inf": 3}}, "one of model.growth.w_inf and"),
        ({"f": [-1]}, "model.f must be"),
        (
            {"f": "0 to 9 by 0.001", "capture_ages": "1 to 9 by 0.01"},
            "7,209,801, above",
        ),
        ({"ranges": {"k": "0.1 to 1 by 0.0001"}}, "limit of 1,000,000"),
        ({"maturity_age": 30}, "model.maturity_age must be"),
        ({"spr_targets": 0.35}, "needs model.maturity_age"),
        ({"maturity_age": 5, "spr_targets": 40}, "model.spr_targets must be"),
        ({"present": {"mean_weight": [50, 60]}}, "of one length"),
        (
            SHORT_LIVED | {"present": {"f": 1}},
            "(?s)present.capture_age: .* left out: present.capture_age",
        ),
        (
            {"parameter_sets": pd.DataFrame({"name": ["x"], "Linf (mm)": [2900], "a": [1]})},
            "a could be for either unit",
        ),
        ({"parameter_sets": pd.DataFrame({"name": ["x"], "k": [0]})}, "row 1, column 'k'"),
        ({"parameter_sets": pd.DataFrame({"name": ["x"], "b": [2.9]})}, "its own a or w_inf"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_the_command_writes_a_report_and_repeats_its_run(command, tmp_path):
    settings = "maturity_age=5", "max_age=null", "capture_ages=[1,2]", "ranges.l_inf=null"
    first = command("model=swordfish", *(f"model.{each}" for each in settings), "out=first")
    assert (first.status, "F_30%" in first.out) == (0, True)
    assert (tmp_path / "first" / "report.html").read_text(encoding="utf-8").count("<figure>") == 5
    command("model=first/run.json", "report=none", "out=again")
    for table in (tmp_path / "first").glob("*.csv"):
        assert table.read_bytes() == (tmp_path / "again" / table.name).read_bytes()


def test_one_cell_with_no_peak_and_no_fishing_still_has_its_figures():
    result = run(**SHORT_LIVED | {"capture_ages": 2, "f": 0})
    assert list(fisheries_jax.figures(result)) == ["isopleths", "against_f", "growth"]
