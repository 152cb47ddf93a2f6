from fractions import Fraction

import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fisheries_jax
from fisheries_jax import InputError, datasets
from fisheries_jax.closure.model import closures, spread_over_days
from fisheries_jax.toolkit.dates import MONTH_DAYS

LANDINGS = pd.read_csv(datasets.locate("builtin:swordfish/area_landings.csv"))
MONTHLY = pd.read_csv(datasets.locate("builtin:swordfish/monthly_indices.csv"))


def run(**settings):
    return fisheries_jax.run("swordfish_closure", **settings)


@pytest.fixture(scope="module")
def tables():
    return run().tables


@jax.jit
def from_months(small_fish, landings, target):
    return closures(spread_over_days(small_fish), spread_over_days(landings), target)


months = st.lists(st.integers(0, 4), min_size=12, max_size=12)


@given(months, months, st.integers(0, 20), st.integers(0, 364))
def test_a_closure_matches_counting_days_in_exact_fractions(small_fish, landings, target, start):
    daily = [
        (Fraction(small, int(days)), landed / days)
        for small, landed, days in zip(small_fish, landings, MONTH_DAYS, strict=True)
        for _ in range(days)
    ]
    days = spared = lost = 0
    while spared < target and days < 365:
        small, landed = daily[(start + days) % 365]
        days, spared, lost = days + 1, spared + small, lost + landed
    with jax.enable_x64(True):
        found = jax.device_get(from_months(np.array(small_fish), np.array(landings), target))
    assert (found.days[start], found.reached[start]) == (days, spared >= target)
    assert found.landings_lost[start] == pytest.approx(lost, abs=1e-10)


def test_the_cost_has_a_gradient_in_the_landings(x64):
    cost = jax.jit(jax.grad(lambda landings: from_months(np.ones(12), landings, 1.5)[2][0]))
    np.testing.assert_allclose(cost(np.ones(12)), [1, 0.5] + [0] * 10, atol=1e-12)


def test_the_model_lowers_for_cuda(lowers_for_cuda):
    lowers_for_cuda(from_months, np.ones(12), np.ones(12), 1.5)


def test_new_data_compile_nothing_and_float32_changes_nothing(tables):
    with jax.no_tracing(True):
        other = run(monthly=MONTHLY.assign(month=13 - MONTHLY.month), reduction_percent=30)
        rough = run(precision="float32")
    assert not other.tables["closures"].equals(tables["closures"])
    assert rough.tables["closures"].equals(tables["closures"])


def test_targets(tables):
    targets = tables["targets"]
    assert targets.base_small_fish.sum() == pytest.approx(33_750, abs=1)
    assert targets.small_fish.sum() == pytest.approx(39_718, abs=1)
    np.testing.assert_allclose(100 * targets.target / targets.percent_small, 17.68, atol=0.005)
    # The source's targets come from the increase as it is rounded.
    rounded = run(reduction_percent=17.68).tables["targets"]
    np.testing.assert_allclose(rounded.target, [5.46, 11.45, 7.26, 13.92], atol=0.005)


def test_from_15_october_the_south_atlantic_needs_more_than_the_sources_47_days(tables):
    given = tables["choices"].query("choice == 'given'")
    assert list(given.days_closed) == [29, 63, 57, 54]


def test_the_cheapest_starts(tables):
    cost = tables["closures"].pivot(index="start", columns="area", values="landings_lost_percent")
    choices = tables["choices"].set_index(["choice", "area"])
    cheapest = choices.landings_lost_percent["cheapest"]
    np.testing.assert_allclose(cheapest, cost.min()[cheapest.index])
    pounds = cost @ LANDINGS[LANDINGS.year == 1983].set_index("area").dressed_landings_lb
    assert set(choices.start["common"]) == {pounds.idxmin()}


def test_a_target_beyond_a_whole_year_is_reported(tmp_path):
    scarce = MONTHLY.small_fish_index.where(MONTHLY.area != "Gulf of Mexico", 0.1)
    result = run(monthly=MONTHLY.assign(small_fish_index=scarce))
    calendar = result.tables["closures"]
    gulf = calendar.area == "Gulf of Mexico"
    assert calendar.days_closed.isna().equals(gulf)
    assert (calendar.status == "unreachable").equals(gulf)
    assert "Gulf of Mexico: closing for a whole year cannot reach the target" in str(result)
    assert "should add up to its percent_small" in str(result)
    fisheries_jax.save(result, tmp_path)
    assert "unreachable" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_no_area_reaching_its_target_still_has_a_report():
    result = run(reduction_percent=150, start=None)
    assert result.tables["choices"].empty
    assert list(fisheries_jax.figures(result)) == ["calendar", "seasons"]


def test_no_increase_needs_no_closure():
    result = run(landings=LANDINGS.assign(year=3963 - LANDINGS.year), monthly=MONTHLY)
    assert (result.tables["closures"].days_closed == 0).all()
    assert "no closure is needed" in str(result)


def test_month_names_percent_signs_and_row_order_change_nothing(tables):
    monthly = MONTHLY.assign(
        month=pd.to_datetime(MONTHLY.month.astype(str), format="%m").dt.strftime("%b"),
        small_fish_index=MONTHLY.small_fish_index.map("{}%".format),
    )
    pd.testing.assert_frame_equal(run(monthly=monthly[::-1]).tables["closures"], tables["closures"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"monthly": MONTHLY[:-1]}, "no row for 'Gulf of Mexico' in December"),
        ({"monthly": MONTHLY.replace({"month": {2: 1}})}, "repeats row 1"),
        ({"monthly": MONTHLY.replace({"month": {2: 13}})}, "from 1 to 12"),
        ({"monthly": MONTHLY.replace("Gulf of Mexico", "Gulf Mexico")}, "Did you mean Gulf of"),
        ({"monthly": MONTHLY.assign(landings_index=-1)}, "from 0 to 100"),
        ({"landings": LANDINGS[1:]}, "no row for 'New England and Mid-Atlantic' in 1980"),
        ({"landings": LANDINGS[1::2]}, "needs a base year"),
        ({"landings": LANDINGS.assign(mean_dressed_weight_lb=0)}, "must be above 0"),
        ({"landings": LANDINGS.assign(percent_small=0)}, "No small fish were caught in 1980"),
        ({"year": 1990}, "no such year"),
        ({"start": "02-29"}, "model.start"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_months_as_decimals_and_names_with_other_spaces_change_nothing(tables):
    monthly = MONTHLY.assign(
        month=MONTHLY.month.map("{:.1f}".format), area=MONTHLY.area.str.replace(" ", "\xa0")
    )
    pd.testing.assert_frame_equal(run(monthly=monthly).tables["closures"], tables["closures"])


def test_landings_in_tonnes_and_fish_in_kilograms(tables):
    metric = LANDINGS[["area", "year", "percent_small"]].assign(
        landings_t=LANDINGS.dressed_landings_lb * 0.45359237e-3,
        mean_weight_kg=LANDINGS.mean_dressed_weight_lb * 0.45359237,
    )
    result = run(landings=metric, monthly=MONTHLY)
    np.testing.assert_allclose(result.tables["targets"].small_fish, tables["targets"].small_fish)
    assert result.warnings == []
    assert "Given start" not in str(result)
    unsure = run(landings=metric.rename(columns={"mean_weight_kg": "mean_weight"}))
    assert "taken to share a unit" in str(unsure)
    assert "preset's example data: monthly." in str(unsure)


def test_key_numbers():
    expected = {"reduction_percent": 17.68, "given_lost_percent": 11.2, "unreachable_areas": 0}
    expected |= {"cheapest_lost_percent": 6.5, "common_lost_percent": 7.5}
    assert run().key_numbers == pytest.approx(expected | {"common_longest_days": 187}, abs=0.05)


def test_the_command(command, tmp_path):
    done = command("model=swordfish_closure", "model.start=1 April", "report=none", "out=o")
    # April spares 3.49 of the South Atlantic's 11.456 points; the rest takes 22.3 days of May.
    assert "1 Apr  53 d" in done.out
    assert len(pd.read_csv(tmp_path / "o" / "closures.csv")) == 4 * 365
