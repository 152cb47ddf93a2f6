import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.scipy.stats.norm import logpdf

import fisheries_jax
from fisheries_jax import InputError


def estimates(result):
    return result.tables["estimates"].set_index("parameter")


def checks(result):
    return result.tables["diagnostics"].set_index("check").value


def test_the_fit_is_that_of_the_plain_model_with_a_dense_hessian(preset, series, x64):
    result = preset("state_space_example")
    found, path = estimates(result).estimate, result.tables["trajectory"]
    m, k, n, sdb, sdf, sdc = found[["m", "k", "n", "process_sd", "f_sd", "catch_sd"]]
    mode = np.log([path.estimate[path.quantity == name] for name in ("biomass", "f")]).ravel()

    def joint(states):
        x, f = states.reshape(2, -1)
        gamma = n ** (n / (n - 1)) / (n - 1)
        change = gamma * m / k * (1 - (jnp.exp(x) / k) ** (n - 1)) - jnp.exp(f) - sdb**2 / 2
        total = logpdf(x[1:], (x + change / 16)[:-1], sdb / 4).sum()
        total += logpdf(f[1:], f[:-1], sdf / 4).sum() + logpdf(np.log(n), np.log(2), 2)
        total += logpdf(x[0] - np.log(k), -0.2234, 10) + logpdf(f[0], -0.2234, 10)
        caught = jnp.exp(x + f).reshape(-1, 16).sum(axis=1) / 16
        total += logpdf(np.log(series.catch_t.to_numpy()), jnp.log(caught), sdc).sum()
        for name, point, q, sd in zip(
            ["survey", "cpue"], [4, 8], found["q"], found["index_sd"], strict=True
        ):
            seen = series[name].dropna()
            total += logpdf(
                np.log(seen.to_numpy() / q), x[16 * seen.index.to_numpy() + point], sd
            ).sum()
            total += logpdf(np.log(sd / sdb), 0, 2)
        return -total - logpdf(np.log(sdc / sdf), 0, 2)

    value, slope, hessian = jax.jit(
        lambda u: (joint(u), jax.grad(joint)(u), jax.hessian(joint)(u))
    )(mode)
    assert abs(np.linalg.solve(hessian, slope)).max() < 1e-8
    volume = np.linalg.slogdet(hessian)[1] - mode.size * np.log(2 * np.pi)
    assert checks(result)["objective"] == pytest.approx(
        float(value) + volume / 2 + 3.223926, abs=1e-7
    )


@pytest.mark.parametrize(
    ("shape", "objective", "values", "ends", "rho"),
    [
        (
            None,
            2.065494,
            [22.5828, 201.475, 0.68753, 60.7364, 0.371781, 22.5807, 0.9335, 1.2008, 0.012814],
            [0.2962, 2.942, 0.2864, 5.034],
            [-0.3397, 0.6484],
        ),
        (
            2,
            2.627604,
            [20.0672, 221.267, 2, 110.613, 0.181356, 20.0603, 0.6318, 1.9631, 0.010646],
            [0.4374, 0.9127, 1.179, 3.269],
            [-0.1975, 0.2172],
        ),
    ],
)
def test_albacore_has_the_answers_of_spict(outside, shape, objective, values, ends, rho):
    data = outside("polacheck_albacore.csv")
    result = fisheries_jax.run("state_space", data=data, shape=shape, starts=0)
    found, made, ratios = estimates(result), checks(result), ["b_over_bmsy", "f_over_fmsy"]
    assert made["objective"] == pytest.approx(objective, abs=1e-4)
    names = ["m", "k", "n", "bmsy", "fmsy", "msy", *ratios, "process_sd"]
    np.testing.assert_allclose(found.estimate[names], values, rtol=1e-3)
    np.testing.assert_allclose(found.loc[ratios, ["low", "high"]].stack(), ends, rtol=1e-3)
    np.testing.assert_allclose(made[["mohn_rho_b", "mohn_rho_f"]], rho, atol=2e-3)
    assert "not accepted" in result.headline[0]
    if shape is None:
        assert made["mase"] == pytest.approx(1.6396, rel=1e-3)
        residuals = result.tables["fitted"].query("year == 1968").residual
        np.testing.assert_allclose(residuals, [1.8709, 2.0622], atol=2e-3)
        tests = [made[name].iloc[0] for name in ("bias", "normality", "autocorrelation")]
        np.testing.assert_allclose(tests, [0.399, 0.121, 0.273], atol=2e-3)
        ices = result.tables["advice"].set_index("rule").loc["ices"]
        assert [ices.year, ices["median"], ices.catch] == pytest.approx(
            [1990, 21.255, 19.284], rel=1e-4
        )


def test_influence_is_the_slope_of_a_refit(quick, series):
    def answers(data, r):
        result = quick(data, priors={"r": {"median": r, "sd": 0.3}})
        status = estimates(result).estimate[["b_over_bmsy", "f_over_fmsy"]]
        return np.log([*status, result.tables["advice"]["median"][0]]), result.tables["influence"]

    before, influence = answers(series, 0.5)
    step = 1e-3
    moved = series.astype({"catch_t": float})
    moved.loc[26, "catch_t"] *= np.exp(step)
    moved.loc[27, "cpue"] *= np.exp(-2 * step)
    slopes = influence.set_index(
        influence.prior.fillna(influence.series + influence.year.astype(str))
    )
    slopes = slopes[["b_over_bmsy", "f_over_fmsy", "advice"]]
    expected = slopes.loc["catch2023"] - 2 * slopes.loc["cpue2024"] + 3 * slopes.loc["r"]
    after = answers(moved, 0.5 * np.exp(3 * step))[0]
    np.testing.assert_allclose((after - before) / step, expected, atol=3e-3)
    assert abs(expected).min() > 0.05


def test_gaps_zeros_weights_and_a_late_index(quick, series):
    data = series.assign(scale=1.0).astype({"catch_t": float})
    data.loc[[3, 27], "catch_t"], data.loc[10, "survey"] = [0, np.nan], 0
    data.loc[12, ["catch_t", "scale"]] = 50_000, 1000
    known = {"depletion": {"median": 0.4, "sd": 0.001}, "depletion_year": 2012}
    columns = {"index": ["survey", "cpue"], "catch_scale": "scale"}
    result = quick(data, columns=columns, priors=known, advice_year=2026)
    said = " ".join(result.warnings)
    assert "The catch is 0 in 2000" in said
    assert "survey is 0 in 2007" in said
    assert "50% of the way through 2024" in " ".join(result.headline)
    assert result.tables["fitted"].query("kind == 'catch' and year == 2009").fitted.item() < 8000
    path = result.tables["trajectory"].query("quantity == 'depletion' and time == 2012")
    assert path.estimate.item() == pytest.approx(0.4, rel=1e-3)
    assert set(result.tables["advice"].year) == set(result.tables["draws"].year) == {2026}


def test_data_that_say_nothing_give_no_answer(quick, series):
    result = quick(series.assign(catch_t=100, survey=5.0, cpue=2.0))
    assert "not accepted" in result.headline[0]
    assert estimates(result).estimate.isna().all()
    assert not {"advice", "draws"} & set(result.tables)
    assert "model.priors.r" in result.warnings[0]
    assert list(fisheries_jax.figures(result)) == ["data"]


def test_a_closed_fishery_is_not_given_the_f_of_its_last_open_year(quick, series):
    closed = series.assign(catch_t=series.catch_t.where(series.year < series.year.max() - 3, 0))
    with pytest.raises(InputError, match="cannot end on a zero"):
        quick(closed)
