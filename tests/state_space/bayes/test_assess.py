import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from benchmarks.state_space_coverage import simulate

BAYES = {"fit": "bayes", "shape": 2, "columns": {"index": ["survey", "cpue"]}}
BRIEF = {"warmup": 300, "draws": 700}


def test_a_synthetic_stock():
    data, truth = simulate(0, steps=1)
    priors = {"r": {"median": 0.45, "sd": 0.3}}
    result = fisheries_jax.run(
        "state_space", data=data, **BAYES, priors=priors, sampler=BRIEF, peels=1, advice_year=2026
    )
    tables = result.tables
    found = tables["estimates"].set_index("parameter")
    assert all(found.low[name] < value < found.high[name] for name, value in truth.items())
    assert tables["fitted"].residual.std() == pytest.approx(1, abs=0.25)
    assert tables["peels"].groupby("peel").year.max().tolist() == [2024, 2023]
    assert tables["hindcast"].year.tolist() == [2024, 2024]
    draws, advice = tables["draws"], tables["advice"].set_index("rule").catch
    limit = draws.r / draws["shape"] * draws.biomass
    assert [advice.ices, advice.fmsy] == pytest.approx(limit.quantile([0.35, 0.5]), rel=0.01)

    # A change of unit changes no status, and advice in proportion: the slopes must sum to that.
    # Each of the 29 has a Monte Carlo error of about 0.013, so this allows four of the sum's.
    slopes = tables["influence"].query("kind == 'catch' or prior == 'k'")
    np.testing.assert_allclose(
        slopes[["b_over_bmsy", "f_over_fmsy", "advice"]].sum(), [0, 0, 1], atol=0.3
    )
    assert "priors" in fisheries_jax.figures(result)


def test_chains_that_fail_give_no_answer():
    data, sampler = simulate(0, steps=1)[0], BRIEF | {"draws": 10}
    result = fisheries_jax.run("state_space", data=data, **BAYES, sampler=sampler)
    assert "not accepted" in result.headline[0]
    assert "model.sampler.draws" in result.warnings[0]
    assert "advice" not in result.tables


def test_swordfish_has_the_answers_of_jabba(outside):
    data = outside("iccat_swordfish_south_atlantic.csv")
    priors = {"r": {"median": 0.42, "sd": 0.37}, "k": {"median": 250_000}}
    result = fisheries_jax.run(
        "state_space",
        data=data,
        columns={"index": list(pd.read_csv(data).columns[2:])},
        fit="bayes",
        shape=1.188,
        priors=priors | {"initial_depletion": {"median": 1}},
        bayes={"index_sd": 0.2},
        peels=0,
    )
    found = result.tables["estimates"].set_index("parameter")
    found = found.loc[["r", "k", "msy", "b_over_bmsy", "f_over_fmsy"]]
    np.testing.assert_allclose(found.estimate, [0.393, 107_200, 14_190, 0.679, 1.068], rtol=0.04)
    np.testing.assert_allclose(found.low, [0.252, 75_200, 12_700, 0.501, 0.742], rtol=0.08)
    np.testing.assert_allclose(found.high, [0.589, 156_600, 15_580, 0.935, 1.516], rtol=0.08)
    np.testing.assert_allclose(result.tables["kobe"].probability, [0.01, 0.35, 0, 0.64], atol=0.05)
    assert any("q_prior=log_uniform" in warning for warning in result.warnings)
