from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import fisheries_jax
from fisheries_jax import InputError

CASES = Path(__file__).parents[1] / "cases"
LENGTHS = {"growth": {"l_inf": 60, "k": 0.2}, "cutoff": 20}


def run(sample, **settings):
    sample = CASES / f"{sample}.csv" if isinstance(sample, str) else pd.DataFrame(sample)
    return fisheries_jax.run("swordfish_mortality", sample=sample, resamples=100, **settings)


def z(result, method):
    return result.tables["total_mortality"].query("method == @method").z.tolist()


@pytest.mark.parametrize(
    ("case", "settings", "method", "right", "warning"),
    [
        ("count_header", LENGTHS, "beverton_holt", [0.9283], "'CANoAtLngt' is taken to count"),
        ("count_header_words", LENGTHS, "beverton_holt", [0.9283], "'Number caught' is taken"),
        ("no_known_header", LENGTHS, "beverton_holt", [0.9887], ""),
        ("wide_lengths", LENGTHS, "beverton_holt", [0.6359, 0.7838, 1.1526], ""),
        ("age_months", {}, "catch_curve", [0.7020], "converted to years"),
        ("age_code_99", {"cutoff": 2}, "chapman_robson", [0.5397], "the value 99"),
        ("count_blank", {"cutoff": 2}, "chapman_robson", [0.5460], "no count (10, 12)"),
        ("plus_group", {"cutoff": 2}, "catch_curve", [0.2501], ""),
    ],
)
def test_cases(case, settings, method, right, warning):
    result = run(case, **settings)
    assert z(result, method) == pytest.approx(right, abs=5e-5)
    assert warning in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("case", "header", "right"),
    [
        ("two_species", "species", {"bream": 0.3562, "whiting": 0.9027}),
        ("two_sexes", "sex", {"F": 0.3931, "M": 0.7050}),
    ],
)
def test_pooled_fish_are_named_with_the_answer_for_each(case, header, right):
    warning = run(case, cutoff=1).warnings[0]
    assert f"model.columns.group={header}" in warning
    assert all(f"{value:.4f} for {header} {label}" in warning for label, value in right.items())
    apart = run(case, cutoff=1, columns={"group": header})
    assert z(apart, "chapman_robson") == pytest.approx(list(right.values()), abs=5e-5)
    for result in (apart, run(case, cutoff=1, columns={"group": []})):
        assert "taken together" not in str(result)


def test_chapman_robson_with_a_plus_group_maximises_the_likelihood():
    counts = pd.read_csv(CASES / "plus_group.csv")["count"].to_numpy()

    def misfit(z):
        chances = np.exp(-z * np.arange(9)) * np.r_[[-np.expm1(-z)] * 8, 1]
        return -counts @ np.log(chances)

    best = minimize_scalar(misfit, bounds=(0.01, 2), options={"xatol": 1e-9}).x
    result = run("plus_group", cutoff=2)
    assert z(result, "chapman_robson") == pytest.approx([best], rel=1e-6)
    assert result.warnings == []
    rows = result.tables["total_mortality"]
    assert ((rows.low < 0.25) & (rows.high > 0.25)).all()


def test_an_unmarked_plus_group_is_noticed():
    (warning,) = run("plus_group_unmarked", cutoff=2, methods="catch_curve").warnings
    assert "looks like a plus group" in warning
    assert "model.plus_group=10: catch_curve gives 0.2501" in warning


def test_ages_that_all_have_a_plus_have_no_plus_group():
    counts = [90, 50, 31, 14]
    marked = run({"age": ["0+", "1+", "2+", "3+"], "n": counts})
    assert z(marked, "catch_curve") == z(run({"age": range(4), "n": counts}), "catch_curve")


def test_classes_and_millimetres_give_what_midpoints_do():
    counts = [20, 90, 50, 21, 8]
    midpoints = {"length": [17.5, 22.5, 27.5, 32.5, 37.5], "n": counts}
    expected = z(run(midpoints, **LENGTHS), "beverton_holt")
    ranges = {"Length class": [f"{low}-{low + 4}" for low in range(15, 40, 5)], "n": counts}
    assert z(run(ranges, growth=LENGTHS["growth"]), "beverton_holt") == expected
    fine = {"length_mm": np.array(midpoints["length"]) * 10, "n": counts}
    assert z(run(fine, **LENGTHS, length_unit="cm"), "beverton_holt") == expected


def test_counts_that_are_not_plain_come_with_the_other_answer():
    fish = {"length": [21, 25, 25, 30, 42], "kpl": [9, 4, 3, 2, 1]}
    (right,) = z(run(fish, **LENGTHS, columns={"count": "kpl"}), "beverton_holt")
    assert f"With those counts, beverton_holt gives {right:.4f}" in str(run(fish, **LENGTHS))


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ({"age": [12, 24, 36], "n": [9, 5, 2]}, "as months would be"),
        ({"age_months": [3, 4, 5, 20], "n": [9, 5, 2, 1]}, "not whole years apart"),
        ({"Age (days)": [30, 60], "n": [9, 5]}, "must be in years"),
        ({"age": ["1-3", "4-6"], "n": [9, 5]}, "classes of several years"),
    ],
)
def test_ages_that_are_not_in_years_are_refused(sample, message):
    with pytest.raises(InputError, match=message):
        run(sample)


def test_mean_lengths_given_as_a_sample_are_warned_of():
    means = {"mean_length": [21.3, 24.1, 22.8, 30.2], "count": [70, 28, 41, 9]}
    result = run(means, columns={"length": "mean_length"}, **LENGTHS)
    assert "Give mean lengths in model.mean_lengths" in " ".join(result.warnings)


def test_ages_that_stop_short_are_warned_of():
    counts = np.round(1000 * np.exp(-0.4 * np.arange(15)))
    short, whole = (run({"age": range(n), "count": counts[:n]}, cutoff=0) for n in (5, 15))
    assert z(short, "chapman_robson")[0] > 0.55
    assert "still many (202 at age 4)" in " ".join(short.warnings)
    assert "still many" not in " ".join(whole.warnings)
