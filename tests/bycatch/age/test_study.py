import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

SINGLE = {"with_draws": False}
BANDS = pd.DataFrame({"area": [45, 42, 41, 40], "inshore": 3.0, "offshore": 7.0})


def by_rule(result):
    return result.tables["age_structured"].set_index(["counting_rule", "catchability"])


def test_the_preset_matches_an_independent_calculation(preset):
    result = preset("maui_age")
    rows = by_rule(result)
    inshore, both = rows.loc["inshore_without_calves"], rows.loc["without_calves"]
    np.testing.assert_allclose(
        inshore.initial_abundance.iloc[1:], [185.79, 186.63, 206.15], atol=5e-3
    )
    both = both.loc[[0, 4.8e-5, 1.5e-4]]
    np.testing.assert_allclose(both.initial_abundance, [146.50, 154.90, 171.11], atol=5e-3)
    np.testing.assert_allclose(both.survey_status, [1, 0.9472, 0.8591], atol=5e-5)
    np.testing.assert_allclose(both.drifted_initial_abundance, [155.85, 164.79, 182.03], atol=5e-3)
    survival = result.tables["ages"].survival[[0, 1, 20]]
    np.testing.assert_allclose(survival, [0.8221, 0.9438, 0.6276], atol=5e-5)
    paths = result.tables["age_trajectories"].query("year == 2004 and variable == 'abundance'")
    np.testing.assert_allclose(paths.query("area == 'all' == counting_rule").value, 134)
    assert "(published 227)" in str(result) and "within 3.4% with" in str(result)
    assert all(figure.axes for figure in fisheries_jax.figures(result).values())


def test_draws_with_no_uncertainty_are_the_single_run_and_go_on_from_it():
    exact = {"abundance": {"cv": 0}, "max_growth_range": None}
    result = fisheries_jax.run("maui_age", **exact, projection={"effort": [0, 0.999, 1, 1.001]})
    drawn, single = result.tables["age_draws"], by_rule(result).loc["without_calves"]
    np.testing.assert_allclose(drawn.initial_median, single.initial_abundance)
    rows = result.tables["projection"].query("scenario == 'q = 0.00015'")
    status = rows.set_index(["effort_multiple", "year"]).status_median
    found = status[[(1, 2009), (1, 2059), (0, 2059)]]
    np.testing.assert_allclose(found, [0.8580, 0.8567, 0.9540], atol=5e-5)
    # The gains from cuts add up to the slope in all the effort.
    cuts, slope = result.tables["effort_cuts"][-4:], (status[0.999] - status[1.001])[2059] / 0.002
    assert cuts.gain_median @ cuts.effort_km / 100 == pytest.approx(slope, rel=1e-5)


def test_the_draws_carry_the_count_s_cv(preset):
    row = preset("maui_age").tables["age_draws"].iloc[0]
    expected = np.exp(2 * 1.96 * np.sqrt(np.log1p(0.44**2)))
    assert row.initial_high / row.initial_low == pytest.approx(expected, rel=0.02)


def test_a_table_of_bands_and_one_share_agree_and_compile_nothing_more(preset):
    share = fisheries_jax.run("maui_age", age=SINGLE | {"inshore_area_share": 0.3})
    assert share.settings["bands"] is None
    with jax.no_tracing(True):
        table = fisheries_jax.run("maui_age", age=SINGLE, bands=BANDS, max_growth=1.033)
        other = fisheries_jax.run("maui_age", age=SINGLE | {"calf_survival": 0.7, "maturity_50": 6})
    np.testing.assert_allclose(by_rule(table).status, by_rule(share).status)
    assert by_rule(share).status.iloc[-1] != by_rule(preset("maui_age")).status.iloc[-1]
    assert "add up to 10 km²" in str(table) and other.tables["ages"].survival[0] == 0.7


def test_unseen_deaths_and_movement(preset):
    age = SINGLE | {"catchability": [0, 2.2e-5, 2.4e-5, 7.5e-5]}
    doubled = fisheries_jax.run("maui_age", age=age, unseen_deaths=1).tables["age_trajectories"]
    plain = preset("maui_age").tables["age_trajectories"]
    np.testing.assert_allclose(doubled.value * (1 + (plain.variable == "captures")), plain.value)
    mixed = fisheries_jax.run("maui_age", age=SINGLE, movement=1).tables["age_trajectories"]
    status = mixed.query("variable == 'status' and year == 2009 and catchability > 1e-4").value
    assert np.ptp(status) < 1e-12 and 0.8 < status.iloc[0] < 0.9


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bands": BANDS[1:]}, "has no row for area 45"),
        ({"bands": BANDS.assign(area=[45, 42, 41, 9])}, "this area is not in"),
        ({"bands": BANDS.assign(offshore=0)}, "must be above 0"),
        ({"bands": BANDS, "age": {"inshore_area_share": 0.4}}, "no effect with model.bands"),
        ({"movement": 0.1, "age": {"capacity": "by_area"}}, "needs model.age.capacity=one"),
        ({"projection": {"chance": True}}, "no effect with model.analysis=age_structured"),
        ({"age": SINGLE, "draws": 50}, "no effect without model.age.with_draws"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fisheries_jax.run("maui_age", **settings)
