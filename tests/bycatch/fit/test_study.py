import jax
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fisheries_jax
from fisheries_jax import InputError, datasets
from fisheries_jax.bycatch.fit import model as likelihood
from fisheries_jax.bycatch.fit.intervals import fit, intervals
from fisheries_jax.numerics.fitting import FitStatus

LIMITS = ["estimate", "low", "high"]


def run(tables, **settings):
    return fisheries_jax.run("bycatch_fit", **tables | settings)


def as_data(plain, tables, spare=0):
    surveys, seen = tables["surveys"], tables["captures"]
    area = np.tile(np.arange(3), len(seen) // 3)
    density = seen.observed_effort.to_numpy() * 1000 / tables["areas"].area_km2.to_numpy()[area]
    return likelihood.Data(
        plain.density,
        # The spare rates give it the study's shape, and so its compiled program.
        np.pad(np.ones((1, 30, 3)), [(0, spare), (0, 0), (0, 0)]),
        1.04,
        likelihood.Surveys(
            surveys.year.to_numpy() - 1990,
            np.tile(np.eye(3), (4, 1)),
            surveys.abundance.to_numpy(),
            surveys.cv.to_numpy(),
        ),
        likelihood.Captures(
            seen.year.to_numpy() - 1990, area, density, seen.captures.to_numpy(float)
        ),
    )


def plain_objective(plain, data):
    """Of the logarithms of the rate and of each K."""

    def objective(x):
        rate, surveys, seen = np.exp(x[0]), data.surveys, data.captures
        numbers = plain.run(np.exp(x[1:]), rate, 1.04, plain.density)[0]
        medians = (numbers[surveys.year] * surveys.covers).sum(axis=1)
        sigma = np.sqrt(np.log(1 + surveys.cv**2))
        means = rate * numbers[seen.year, seen.area] * seen.effort_density
        on_surveys = stats.lognorm.logpdf(surveys.abundance, sigma, scale=medians).sum()
        return -on_surveys - stats.poisson.logpmf(seen.caught, means).sum()

    return objective


def test_the_example_is_the_simulation_that_it_claims_to_be(plain):
    for name, table in plain.simulate(0).items():
        shipped = pd.read_csv(datasets.locate(f"builtin:bycatch_synthetic/{name}.csv"))
        pd.testing.assert_frame_equal(shipped, table, check_dtype=False)


def test_estimates_and_intervals_match_scipy_on_a_plain_likelihood(plain):
    result = fisheries_jax.run("bycatch_fit")
    objective = plain_objective(plain, as_data(plain, plain.simulate(0)))
    x = optimize.minimize(objective, np.log([2e-4, *plain.capacity]), jac="3-point").x
    steps = 1e-4 * np.eye(4)
    hessian = [
        [
            sum(i * j * objective(x + i * a + j * b) for i in (1, -1) for j in (1, -1)) / 4e-8
            for a in steps
        ]
        for b in steps
    ]
    error = np.sqrt(np.diag(np.linalg.inv(hessian)))
    expected = np.exp(x[:, None] + 1.959964 * np.outer(error, [0, -1, 1]))
    np.testing.assert_allclose(result.tables["fit"][LIMITS][:4], expected, rtol=1e-4)
    summary = result.tables["fit_status"].iloc[0]
    assert (summary.status, summary.starts_agreeing, result.warnings) == ("converged", 8, [])
    assert summary.gradient_norm < 1e-9
    assert all(figure.axes for figure in fisheries_jax.figures(result).values())


def test_the_gradient_matches_finite_differences(plain, x64):
    data = as_data(plain, plain.simulate(1))
    x, objective = np.log([1e-4, 900, 3000, 500]), plain_objective(plain, data)
    scaled = np.array([1e-4 * plain.density.max() / 0.1, *x[1:]])
    found = np.asarray(jax.jit(jax.grad(likelihood.negative_log_likelihood))(scaled, data))
    expected = [(objective(x + h) - objective(x - h)) / 2e-6 for h in 1e-6 * np.eye(4)]
    np.testing.assert_allclose(found * [scaled[0], 1, 1, 1], expected, rtol=1e-6)


def test_known_values_are_recovered_and_the_intervals_cover_them(plain, x64):
    numbers = plain.run(plain.capacity, 2e-4, 1.04, plain.density)[0].sum(axis=1)
    truth, found = np.array([2e-4, *plain.capacity, numbers[0], numbers[-1] / numbers[0]]), []
    for seed in range(400):
        data = as_data(plain, plain.simulate(seed), spare=2)
        best = fit(data, 8)
        assert best.status == FitStatus.CONVERGED
        rates, _, history, *_ = intervals(best, data, 8)
        found.append(np.vstack([rates[0], history["abundance"][0], history["status"][-1, -1]]))
    estimate, low, high = np.transpose(found, (2, 0, 1))
    np.testing.assert_allclose(np.median(estimate, axis=0), truth, rtol=0.03)
    # Three standard errors of a share of 400.
    np.testing.assert_allclose(((low < truth) & (truth < high)).mean(axis=0), 0.95, atol=0.033)


def test_a_rate_for_each_area_and_period_is_recovered_from_exact_data(plain):
    rates = np.array([[1e-4, 3e-4, 2e-4], [5e-5, 1e-4, 2.5e-4]])
    numbers = plain.run(plain.capacity, np.repeat(rates, 15, axis=0), 1.04, plain.density)[0]
    tables = plain.simulate(0)
    tables["surveys"]["abundance"] = numbers[4::8].ravel()
    total = {"year": [2020], "area": "Total", "abundance": numbers[30].sum(), "cv": "10%"}
    tables["surveys"] = pd.concat([tables["surveys"], pd.DataFrame(total)])
    result = run(tables, captures=None, fit={"by_area": True, "period_starts": [2005]})
    found = result.tables["fit"]
    np.testing.assert_allclose(found.estimate[:9], [*rates.T.ravel(), *plain.capacity], rtol=1e-7)
    assert found.last_year[:2].tolist() == [2004, 2019]


def test_one_year_s_surveys_alone_are_reported_as_not_identifiable(plain, tmp_path):
    tables = plain.simulate(0)
    tables["surveys"]["year"] = 2010
    result = run(tables, captures=tables["captures"].assign(captures=0, observed_effort=0))
    assert result.tables["fit_status"].status[0] == "not_identifiable"
    assert result.tables["fit"][LIMITS].isna().all(axis=None)
    assert "cannot identify" in str(result) and "trajectories" not in result.tables
    fisheries_jax.save(result, tmp_path)
    assert "cannot identify" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_area_with_no_data_leaves_the_other_estimates_standing(plain):
    tables = plain.simulate(0)
    south = tables["captures"].area == plain.areas[2]
    tables["captures"].loc[south, ["captures", "observed_effort"]] = 0
    tables["surveys"].loc[2::3, "area"] = plain.areas[1]
    found = run(tables).tables["fit"]
    assert found.estimate[:5].notna().tolist() == [True, True, True, False, False]


def test_zero_captures_give_a_rate_of_zero_and_the_exact_upper_limit(plain):
    tables = plain.simulate(0, rate=0)
    tables["surveys"] = tables["surveys"].assign(
        year=1990, abundance=[*plain.capacity] * 4, cv=0.01
    )
    result = run(tables)
    seen = as_data(plain, tables).captures
    exposure = plain.capacity[seen.area] @ seen.effort_density
    rate, status = result.tables["fit"].iloc[0], result.tables["fit"].iloc[-1]
    assert result.tables["fit_status"].status[0] == "at_bound"
    assert (rate.estimate, rate.low, rate.interval) == (0, 0, "profile")
    # The limit is a little above 3.689 / exposure, since that rate would thin the population.
    assert 3.689 < rate.high * exposure < 3.689 * 1.05
    assert status.low < status.estimate == status.high == 1
    # With no survey after the fishing, a population fished to nothing gives no captures either.
    assert "a later survey would tell which" in str(result)


def test_a_rate_near_zero_gets_limits_from_the_profile_likelihood(plain):
    tables = plain.simulate(0, rate=0)
    tables["captures"].loc[0, "captures"] = 1
    result = run(tables).tables
    rate = result["fit"].iloc[0]
    objective = plain_objective(plain, as_data(plain, tables))

    def profile(rate):
        return optimize.minimize(
            lambda k: objective([np.log(rate), *k]), np.log(plain.capacity)
        ).fun

    assert rate.interval == "profile"
    for limit in (rate.low, rate.high):
        assert profile(limit) - profile(rate.estimate) == pytest.approx(1.9207, abs=1e-3)
    paths = result["trajectories"].query("year == 1990 and statistic == 'high'")
    high = paths.set_index(["area", "variable"]).value[plain.areas[0]]
    assert high["captures"] == pytest.approx(
        rate.high * plain.density[0, 0] * high["abundance"], rel=0.02
    )


def test_captures_from_elsewhere_inform_the_rate(plain):
    tables = plain.simulate(0)
    unobserved = tables["captures"].assign(captures=0, observed_effort=0)
    elsewhere = pd.DataFrame({"year": [1950], "area": "east", "captures": 8, "observed_effort": 40})
    captures = pd.concat([unobserved, elsewhere]).assign(area_km2=500, abundance=1000)
    result = run(tables, captures=captures, surveys=tables["surveys"].assign(year=2010))
    found = result.tables["fit"].iloc[0]
    assert found.estimate == pytest.approx(8 / (40_000 * 1000 / 500))
    assert found.high / found.estimate == pytest.approx(np.exp(1.96 / np.sqrt(8)), rel=1e-4)
    assert "area east is outside the model" in str(result)


def test_a_poor_fit_is_warned_of(plain):
    tables = plain.simulate(0)
    tables["surveys"]["cv"] = 0.03
    assert "fits the data poorly" in str(run(tables))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("surveys", {"year": 2021}, "row 1, column 'year'.*outside the series, 1990 to 2020"),
        ("surveys", {"area": "east"}, "neither in the areas DataFrame nor all"),
        ("surveys", {"cv": 25}, "write 0.3 or 30%"),
        ("surveys", {"abundance": 0}, "must be above 0"),
        ("captures", {"year": 2020}, "effort covers only 1990 to 2019"),
        ("captures", {"area": "east"}, "not in the areas DataFrame"),
        ("captures", {"captures": 0.5}, "whole number"),
        ("captures", {"observed_effort": 0}, "captures but no effort"),
        ("captures", {"observed_effort": 9000}, "9,000 km were observed .* but only"),
    ],
)
def test_bad_observations_are_refused(plain, name, change, message):
    tables = plain.simulate(0)
    with pytest.raises(InputError, match=message):
        run(tables | {name: tables[name].assign(**change)})


def test_new_observations_compile_nothing_and_float32_leaves_the_fit_alone(plain):
    first = run(plain.simulate(0)).key_numbers
    assert first["rate"] == pytest.approx(0.000218, rel=0.005)
    assert first["final_status"] == pytest.approx(0.272, abs=5e-4)
    with jax.no_tracing(True):
        assert run(plain.simulate(0), precision="float32").key_numbers == first
        assert run(plain.simulate(1), max_growth=1.03).key_numbers["aic"] != first["aic"]


def test_the_fit_lowers_for_cuda(plain, lowers_for_cuda):
    lowers_for_cuda(likelihood.fit, as_data(plain, plain.simulate(0)))


def test_the_structures_side_by_side_are_the_fits_of_each(plain):
    tables = plain.simulate(0)
    rows = run(tables).tables["structures"].set_index("structure")
    assert rows.index.unique().tolist() == ["pooled", "by_area", "by_period"]
    apart = run(tables, fit={"by_area": True})
    found = rows.loc["by_area"]
    np.testing.assert_allclose(
        found[["rate", "rate_low", "rate_high"]], apart.tables["fit"][LIMITS][:3], rtol=1e-6
    )
    assert found.aic.iloc[0] == pytest.approx(apart.key_numbers["aic"])
    assert found.status_low.iloc[0] == pytest.approx(apart.key_numbers["final_status_low"])
    assert apart.tables["structures"].aic[0] == pytest.approx(rows.aic["pooled"])
    # The year of the change was sought, so it counts.
    assert rows.parameters["by_period"].tolist() == [6, 6]


def test_the_saved_draws_give_the_fit_s_intervals_and_the_advice(plain):
    tables = fisheries_jax.run("bycatch_fit").tables
    wide = tables["draws"].pivot(index="draw", columns="area")
    rate, growth, capacity, animals, killed = (
        wide[name][plain.areas].to_numpy()
        for name in ("rate", "max_growth", "capacity", "abundance", "death_share")
    )
    for drawn, row in ((rate[:, 0], 0), (capacity.sum(axis=1), 4), (animals.sum(axis=1), 8)):
        found = np.quantile(drawn, [0.5, 0.025, 0.975])
        np.testing.assert_allclose(found, tables["fit"][LIMITS].iloc[row], rtol=0.05)
    np.testing.assert_allclose(
        animals[7], plain.run(capacity[7], rate[7], 1.04, plain.density)[0][-1]
    )
    assert tables["pbr"].pbr[0] == pytest.approx(np.quantile(animals.sum(axis=1), 0.2) * 0.01)
    for _ in range(50):
        animals = animals * (1 + (growth - 1) * (1 - animals / capacity) - killed)
    last = tables["projection"].iloc[-1]
    assert last.abundance_median == pytest.approx(np.median(animals.sum(axis=1)))


def test_the_range_of_growth_moves_each_draw_as_it_moves_the_fit():
    tables = fisheries_jax.run("bycatch_fit", max_growth_range=[1.02, 1.06]).tables
    drawn = tables["draws"]
    for growth in (1.022, 1.058):
        rate = fisheries_jax.run("bycatch_fit", max_growth=growth).key_numbers["rate"]
        near = drawn[abs(drawn.max_growth - growth) < 0.002]
        assert near.rate.median() == pytest.approx(rate, rel=0.02)
    removal = tables["pbr"].iloc[0]
    assert removal.pbr_high / removal.pbr_low == pytest.approx(0.059 / 0.021, rel=1e-3)


def test_with_no_captures_seen_the_draws_still_reach_the_rate_s_upper_limit(plain):
    tables = run(plain.simulate(0, rate=0)).tables
    assert tables["fit"].estimate[0] == 0
    assert tables["draws"].rate.quantile(0.975) == pytest.approx(tables["fit"].high[0], rel=0.05)


def test_movement_and_unseen_deaths_are_recovered_from_exact_data(plain, quick_compiles):
    numbers = plain.run(plain.capacity, 1.5 * 2e-4, 1.04, plain.density, 0.1)[0]
    tables = plain.simulate(0)
    tables["surveys"]["abundance"] = numbers[4::8].ravel()
    # The effort observed that makes each of these counts the expected one.
    exposure = 3 / (2e-4 * numbers[12:30:2]) * tables["areas"].area_km2.to_numpy() / 1000
    tables["captures"] = tables["captures"].assign(captures=3, observed_effort=exposure.ravel())
    found = run(tables, movement=0.1, unseen_deaths=0.5, projection={"years": 0}, draws=500).tables
    np.testing.assert_allclose(found["fit"].estimate[:4], [2e-4, *plain.capacity], rtol=1e-6)
    drawn = found["draws"].groupby("area").abundance.median()[plain.areas]
    np.testing.assert_allclose(drawn, numbers[-1], rtol=0.02)


def test_an_estimate_beside_the_surveys_is_refused():
    with pytest.raises(InputError, match=r"abundance.year has no effect with model.surveys"):
        fisheries_jax.run("bycatch_fit", abundance={"year": 2010})
