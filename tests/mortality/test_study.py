from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

OUTSIDE = Path(__file__).parents[3] / "shared" / "outside"
GROWTH = {"l_inf": 100, "k": 0.2}
AGES = pd.DataFrame({"age": [1, 2, 3, 4, 5], "n": [50, 80, 40, 21, 9]})
LENGTHS = pd.DataFrame({"length": [31.0, 35, 42, 42, 57, 71]})
FOR_LENGTHS = {"sample": LENGTHS, "growth": GROWTH, "cutoff": 30}
WEIGHTS = FOR_LENGTHS | {"sample": LENGTHS.rename(columns={"length": "weight"})}


def run(**settings):
    return fisheries_jax.run("swordfish_mortality", **settings)


def total(**settings):
    return run(**settings).tables["total_mortality"]


def synthetic_lengths(size):
    """Fish that are fully caught from a length of 30, with a Z of 0.5."""
    return 100 - 70 * np.exp(-0.2 * np.random.default_rng(1).exponential(1 / 0.5, size))


def test_the_presets_f_is_z_less_paulys_m():
    result = run()
    assert list(fisheries_jax.figures(result)) == ["estimates"]
    fishing = result.tables["fishing_mortality"].query("m_method == 'pauly'")
    assert len(fishing) == 28
    m = np.where(fishing.k < 0.12, 0.1619, 0.1857)
    np.testing.assert_allclose(fishing.f, fishing.z - m, atol=5e-5)


def test_lengths_recover_z():
    sample = (
        pd.DataFrame({"length": synthetic_lengths(20_000).round(1)}).value_counts().reset_index()
    )
    found = total(sample=sample, growth=GROWTH, cutoff=30, resamples=100)
    assert list(found.method) == ["beverton_holt", "ssentongo_larkin"]
    np.testing.assert_allclose(found.z, 0.5, rtol=0.02)
    assert found.se[1] == pytest.approx(0.5 / np.sqrt(20_000), rel=0.25)


def test_ages_recover_z():
    ages = 2 + np.random.default_rng(1).exponential(1 / 0.5, 20_000)
    result = run(sample=pd.DataFrame({"age": np.floor(4 * ages) / 4}).value_counts().reset_index())
    z = result.tables["total_mortality"].set_index("method").z
    assert z["chapman_robson"] == pytest.approx(0.5, rel=0.02)
    assert z["catch_curve"] == pytest.approx(0.5, rel=0.1)
    assert "sways the catch curve" in str(result)
    assert "rounded down" in str(result)
    assert "the mode is used (2)" in str(result)


def test_intervals_cover_the_true_z_about_as_often_as_they_claim():
    ages = np.random.default_rng(2).geometric(1 - np.exp(-0.5), 200 * 150)
    sample = pd.DataFrame({"lake": np.arange(ages.size) % 200, "age": ages}).value_counts()
    found = total(
        sample=sample.reset_index(),
        columns={"group": "lake"},
        cutoff=1,
        methods="chapman_robson",
        confidence=0.8,
        resamples=400,
    )
    assert ((found.low < 0.5) & (found.high > 0.5)).mean() == pytest.approx(0.8, abs=0.08)


def test_the_seed_sets_the_intervals_alone():
    first, again, other = (total(sample=AGES, seed=seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert first.z.equals(other.z)
    assert not first.low.equals(other.low)


def test_classes_and_dressed_pounds_give_what_single_lengths_do():
    expected = total(**FOR_LENGTHS).z
    classes = LENGTHS.value_counts().reset_index()
    np.testing.assert_allclose(total(**FOR_LENGTHS | {"sample": classes}).z, expected)
    pounds = pd.DataFrame({"Dressed (lb)": 0.75 * 2e-5 * LENGTHS.length**2.9 / 0.45359237})
    found = total(
        **FOR_LENGTHS | {"sample": pounds},
        columns={"weight": "Dressed (lb)"},
        weight={"a": 2e-5, "b": 2.9, "dressed_share": 0.75},
    )
    np.testing.assert_allclose(found.z, expected)


def test_weights_in_grams():
    grams = pd.DataFrame({"weight_g": 1000 * 2e-5 * LENGTHS.length**2.9})
    found = total(**FOR_LENGTHS | {"sample": grams}, weight={"a": 2e-5, "b": 2.9})
    np.testing.assert_allclose(found.z, total(**FOR_LENGTHS).z)


def test_mean_lengths_far_below_l_inf_are_flagged():
    assert "is under a quarter of L∞ (2970)" in str(run(growth={"l_inf": 2970}))


def test_a_new_sample_compiles_nothing_and_the_key_numbers_are_the_first_method_s():
    run(**FOR_LENGTHS, natural_mortality=0.3)
    with jax.no_tracing(True):
        result = run(
            sample=LENGTHS[1:] / 2, growth={"l_inf": 50, "k": 0.3}, cutoff=17, natural_mortality=0.2
        )
    z, row = 0.3 * (50 - 24.7) / (24.7 - 17), result.tables["total_mortality"].iloc[0]
    expected = {"z": z, "m": 0.2, "f": z - 0.2, "z_low": row.low, "z_high": row.high}
    assert result.key_numbers == pytest.approx(expected)


@pytest.mark.parametrize("settings", [{}, {"sample": AGES}, FOR_LENGTHS])
def test_float32_touches_only_the_intervals_and_within_its_documented_error(settings):
    rough = total(**settings, precision="float32")
    exact = total(**settings)
    assert rough.z.equals(exact.z) and rough.low.equals(exact.low) == (not settings)
    pd.testing.assert_frame_equal(rough, exact, rtol=1e-5, atol=0)


def test_unrounded_lengths_still_have_a_mode():
    small = 30 - np.random.default_rng(0).exponential(3, 300).clip(0, 25)
    sample = pd.DataFrame({"length": np.r_[small, synthetic_lengths(1500)]})
    assert total(sample=sample, growth=GROWTH, resamples=100).cutoff[0] == pytest.approx(30, abs=4)


def test_fish_beyond_l_inf_are_reported():
    result = run(**FOR_LENGTHS | {"sample": pd.DataFrame({"length": [*LENGTHS.length, 100, 104]})})
    assert list(result.tables["total_mortality"].n) == [8, 6]
    assert "at or above L∞ = 100 (2 of 8)" in str(result)


@pytest.mark.parametrize("others", [{}, {"boat": "Ada"}])
def test_fish_that_were_not_measured_are_reported(others):
    sample = pd.DataFrame({"length": [31, None, 35, 42, 42, 57, 71], **others})
    result = run(**FOR_LENGTHS | {"sample": sample})
    assert result.tables["total_mortality"].z.equals(total(**FOR_LENGTHS).z)
    assert "left out 1 row with no length (2)" in str(result)


def test_a_group_with_no_estimate_keeps_its_row():
    sample = pd.concat([AGES.assign(k=1), AGES[:1].assign(k=2)])
    result = run(sample=sample, columns={"group": ["k"]}, cutoff=2)
    found = result.tables["total_mortality"]
    assert list(found.z.isna()) == list(found.group_k == 2) == [False] * 3 + [True] * 3
    assert "no fish reaches the cut-off" in str(result)
    assert list(fisheries_jax.figures(result)) == ["estimates", "sample"]


def test_catch_rates_have_a_catch_curve_and_its_regression_interval():
    found = total(sample=AGES.assign(n=AGES.n / 170), methods="catch_curve").iloc[0]
    assert found.z == pytest.approx(total(sample=AGES).z[1])
    assert found.high - found.z == pytest.approx(4.302653 * found.se)
    assert pd.isna(found.n)


def test_f_is_z_less_each_m_and_a_negative_one_is_flagged():
    result = run(**FOR_LENGTHS, natural_mortality=5, max_age=20, temperature=10, length_unit="mm")
    m = result.tables["natural_mortality"].set_index("m_method").m
    pauly = 10 ** (-0.0066 - 0.279 + 0.6543 * np.log10(0.2) + 0.4634)
    assert m[:3].to_dict() == pytest.approx({"given": 5, "pauly": pauly, "hewitt_hoenig": 0.211})
    assert "F = Z - M is negative" in str(result)


@pytest.mark.parametrize(
    ("lengths", "cutoff", "warning"),
    [
        ({"length": [35, 45, 55, 65], "n": [90, 50, 20, 9]}, 35, "lower edge (30,"),
        ({"length": [31.0, 35, 35, 60], "number": 7}, 30, "model.columns.count=number"),
        ({"length": [50.0, 51, 54, 60]}, 20, "well below the smallest fish"),
        ({"length": [3.1, 3.5, 4.2, 7.7]}, 3, "under a quarter of L∞"),
    ],
)
def test_doubtful_samples_are_flagged(lengths, cutoff, warning):
    assert warning in str(run(sample=pd.DataFrame(lengths), growth=GROWTH, cutoff=cutoff))


def test_a_users_data_get_nothing_of_the_swordfishs_unless_they_ask():
    result = run(sample=AGES)
    assert list(result.tables) == ["total_mortality"]
    assert "wordfish" not in str(result)
    means = pd.DataFrame({"cutoff": [100], "mean_length": [168]})
    found = total(mean_lengths=means, growth={"l_inf": 297, "k": 0.13})
    assert found.z[0] == pytest.approx(0.2466, abs=5e-5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sample": LENGTHS}, "model.growth.l_inf: .*\n  model.growth.k: "),
        ({"sample": LENGTHS, "growth": {"k": 0.2}}, "(?s)needs:.* left out: growth.l_inf"),
        ({"length_unit": "mm"}, "'cutoff_length_cm', value '100': must be below L∞"),
        (
            WEIGHTS
            | {"sample": WEIGHTS["sample"].add_suffix(" (grams)")}
            | {"weight": {"a": 1e-5, "b": 3, "unit": "kg"}},
            "is in g, but model.weight.unit is kg",
        ),
        ({"sample": LENGTHS, "growth": {"l_inf": 90}}, "needs:\n  model.growth.k: "),
        (
            {"mean_lengths": pd.DataFrame({"cutoff": [1], "mean_length": [2]})},
            "model.growth.l_inf: ",
        ),
        (FOR_LENGTHS | {"cutoff": 100}, "is at or above L∞"),
        (FOR_LENGTHS | {"cutoff": 90}, "no fish reaches the cut-off"),
        (FOR_LENGTHS | {"cutoff": 71}, "all of one length"),
        (FOR_LENGTHS | {"sample": LENGTHS * 10}, "mean length, 463.3, is at or above L∞"),
        (FOR_LENGTHS | {"sample": LENGTHS[:0]}, "has no rows"),
        (FOR_LENGTHS | {"sample": LENGTHS - 35}, "row 1, column 'length'"),
        (FOR_LENGTHS | {"sample": LENGTHS.assign(age=2)}, "Say which column"),
        (FOR_LENGTHS | {"temperature": 12}, "model.length_unit"),
        (FOR_LENGTHS | {"methods": "catch_curve"}, "for lengths, choose from"),
        (WEIGHTS, "model.weight.a"),
        (WEIGHTS | {"weight": {"a": 1e-5, "b": 3}}, "model.weight.unit"),
        ({"sample": pd.concat([AGES, AGES.sum().to_frame().T])}, "row 6.*sum of those above"),
        ({"sample": AGES.assign(n=0)}, "every count is zero"),
        ({"sample": AGES.assign(n=AGES.n / 170)}, "chapman_robson needs counts of fish"),
        ({"sample": AGES.rename(columns={"n": "cpue"})}, "look like classes"),
        ({"sample": AGES, "cutoff": 1.5}, "whole number for ages"),
        ({"cutoff": 120}, "needs a sample"),
        ({"growth": {"l_inf": 110}}, "row 3, column 'cutoff_length_cm'"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_the_command_writes_a_report_and_repeats_its_run(command, tmp_path):
    LENGTHS.to_csv(tmp_path / "fish.csv", index=False)
    growth = "model.growth.l_inf=297", "model.growth.k=0.2"
    assert command("model=swordfish_mortality", "model.sample=fish.csv", *growth, "out=a")[0] == 0
    assert (tmp_path / "a" / "report.html").read_text(encoding="utf-8").count("<figure>") == 2
    command("model=a/run.json", "report=none", "out=b")
    first, again = ((tmp_path / out / "total_mortality.csv").read_text() for out in "ab")
    assert first == again


def through_the_command(command, name, *settings):
    if not (OUTSIDE / name).exists():
        pytest.skip(f"{name} is not distributed with the project")
    sample = f"model.sample={OUTSIDE / name}"
    assert command("model=swordfish_mortality", sample, *settings, "report=none", "out=o")[0] == 0
    return pd.read_csv("o/total_mortality.csv", index_col="method")


def test_pinfish_of_nelson_2002(command):
    settings = "columns.length=sl", "growth.k=0.33", "growth.l_inf=219.9", "cutoff=120"
    found = through_the_command(command, "pinfish.csv", *(f"model.{s}" for s in settings))
    assert found.n["beverton_holt"] == 364
    assert found.z["beverton_holt"] == pytest.approx(0.687034, abs=5e-7)


def test_ages_of_miranda_and_bettoli_2007(command):
    found = through_the_command(command, "miranda_bettoli_ages.csv", "model.cutoff=3")
    assert found.survival["chapman_robson"] == pytest.approx(0.579858, abs=5e-7)
    assert found.z["catch_curve"] == pytest.approx(0.51122, abs=5e-6)
    assert found.se["catch_curve"] == pytest.approx(0.0156, abs=5e-5)


def test_a_catch_curve_with_no_scatter_has_no_interval():
    ages = np.arange(1, 9)
    sample = pd.DataFrame({"age": ages, "count": 1000 * np.exp(-0.4 * ages)})
    row = (
        run(sample=sample, cutoff=1, methods="catch_curve")
        .tables["total_mortality"]
        .set_index("method")
    )
    assert row.z["catch_curve"] == pytest.approx(0.4)
    assert row.loc["catch_curve", ["low", "high"]].isna().all()
