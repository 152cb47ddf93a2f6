import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.toolkit.runtime import compiled

SEEN = np.array([5.0, 18, 74, 19])
AREA_KM2 = np.array([5519.326, 6502.061, 4525.513, 4248.377])
PRIORS = {"rate": [4e-6, 1.5e-5], "capacity": [100, 200]}


@pytest.fixture(scope="module")
def maui():
    return fisheries_jax.run("maui_bayes")


def by_weighting(result, exposure, count=60_000):
    """The posterior by importance sampling in K itself, with the printed equation."""
    rng, effort = np.random.default_rng(0), result.tables["effort"]
    density = effort.effort_km.to_numpy().reshape(4, -1).T * 1000 / AREA_KM2
    prior = result.tables["posterior"].dropna(subset="prior_low").set_index("parameter")

    def log_normal(name):
        low, high = prior.loc[name, ["prior_low", "prior_high"]].astype(float)
        return stats.lognorm(np.log(high / low) / 3.92, scale=np.sqrt(low * high))

    proposal = stats.lognorm(0.6, scale=result.tables["posterior"].estimate[0])
    rate, growth = proposal.rvs(count, rng), rng.uniform(1.018, 1.049, count)
    status = [np.ones((4, count))]
    for year in density:
        status.append(status[-1] * (1 + (growth - 1) * (1 - status[-1]) - year[:, None] * rate))
    # Drawn as the estimate and its shares say, which stands for their likelihood.
    shares = SEEN[:, None] * rng.lognormal(0, 0.05, (4, count))
    total = rng.lognormal(np.log(116), np.sqrt(np.log1p(0.44**2)), count)
    capacity = total * shares / shares.sum(axis=0) / status[34]
    whole = capacity.sum(axis=0)
    weight = (
        stats.poisson.pmf(8, rate * exposure) * log_normal("rate").pdf(rate) / proposal.pdf(rate)
    )
    weight *= log_normal("initial_abundance").pdf(whole) * whole * (capacity / whole).prod(axis=0)
    return [rate, growth, whole, (capacity * status[-1]).sum(axis=0) / whole], weight


@pytest.mark.parametrize("priors", [{}, PRIORS], ids=["wide", "narrow"])
def test_the_posterior_is_that_of_a_plain_calculation(maui, preset, priors):
    programs = set(compiled._programs)
    result = fisheries_jax.run("maui_bayes", priors=priors) if priors else maui
    assert set(compiled._programs) == programs
    values, weight = by_weighting(result, preset("maui").tables["observed_rates"].exposure[2])
    rows = result.tables["posterior"].query("area == 'all' and parameter != 'final_abundance'")
    for row, drawn in zip(rows.itertuples(), values, strict=True):
        below = [np.average(drawn < x, weights=weight) for x in (row.low, row.estimate, row.high)]
        assert (abs(np.subtract(below, [0.025, 0.5, 0.975])) < [0.012, 0.035, 0.012]).all(), row
    assert ("the prior disagree about the rate" in str(result)) == bool(priors)


def test_the_answer_stands_beside_the_source_s_rates_and_says_what_the_data_cannot(maui):
    assert maui.tables["diagnostics"].passed.all() and "passed their checks" in str(maui)
    calibrated, observed = maui.tables["other_rates"].itertuples()
    assert calibrated.reached_probability == 0 and 0.3 < observed.reached_probability < 0.6
    assert calibrated.status_median == pytest.approx(0.05, abs=0.01)
    assert "The data say little about λ:" in str(maui)
    assert "rate outside the model to be the same, which the data neither" in str(maui)
    assert {"priors", "recovery"} < set(fisheries_jax.figures(maui))


def test_chains_that_fail_give_no_answer(maui):
    result = fisheries_jax.run("maui_bayes", sampler={"draws": 30})
    assert list(result.tables) == ["diagnostics", "effort"]
    assert len(result.headline) == 2 and "there is no answer" in result.headline[1]
    assert pd.Series(result.key_numbers).isna().all()
    assert list(fisheries_jax.figures(result)) == ["effort"]


def test_by_likelihood_the_rate_is_the_observed_one_and_k_follows(maui, preset):
    tables = fisheries_jax.run("maui_bayes", analysis="fit", max_growth_range=None).tables
    rate = preset("maui").tables["observed_rates"].rate[2]
    assert tables["fit"].estimate[0] == pytest.approx(rate)
    assert tables["fit"].high[0] / rate == pytest.approx(np.exp(1.96 / np.sqrt(8)), rel=1e-4)
    rows = tables["drawn_trajectories"].query("year == 2004 and area == 'all'")
    found = rows.query("variable == 'abundance'").set_index("statistic").value
    expected = 116 * np.exp(np.array([-1.96, 0, 1.96]) * np.sqrt(np.log1p(0.44**2)))
    np.testing.assert_allclose(found[["low", "median", "high"]], expected, rtol=0.03)
    assert tables["structures"].drop_duplicates("structure").aic.notna().tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"priors": {"rate": [1e-3, 1e-4]}}, r"priors.rate must be \[low, high\]"),
        ({"priors": {"capacity": [0, 10]}}, "priors.capacity must be at least"),
        ({"fit": {"other_rates": {"a": -1}}}, "other_rates.a must be at least 0"),
        ({"sampler": {"chains": 64, "draws": 20_000}}, "at most 100,000"),
        ({"abundance": {"cv": None}}, "model.abundance.cv"),
        ({"draws": 10}, "no effect with model.analysis=bayes"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fisheries_jax.run("maui_bayes", **settings)
