import numpy as np
import pandas as pd
import pytest

import fisheries_jax


def test_draws_status_and_residuals_of_a_known_stock():
    catch, biomass = np.r_[np.linspace(40, 150, 12), np.linspace(130, 60, 12)], [1000.0]
    for taken in catch:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1000)) - taken)
    index = biomass[:-1] * np.exp(np.random.default_rng(1).normal(0, 0.1, 24))
    data = pd.DataFrame({"year": 2000 + np.arange(24), "catch": catch, "index": index})
    result = fisheries_jax.run("surplus", data=data)
    fit, draws, path = (
        result.tables["fits"].iloc[0],
        result.tables["draws"],
        result.tables["biomass"],
    )

    msy = (draws.r * draws.k / 4).quantile([0.025, 0.975])
    np.testing.assert_allclose(msy, [fit.msy_low, fit.msy_high], rtol=0.02)
    np.testing.assert_allclose(draws.r.quantile([0.025, 0.975]), [fit.r_low, fit.r_high], rtol=0.06)
    assert set(draws.year) == {2024}
    assert draws.biomass.median() == pytest.approx(path.biomass.iloc[-1], rel=0.05)
    np.testing.assert_allclose(path.f_over_fmsy, path.catch / path.biomass / (fit.r / 2))
    assert (path.f_over_fmsy_low <= path.f_over_fmsy)[:-1].all()
    fitted = result.tables["fitted"]
    residuals = np.log(fitted.observed / fitted.fitted)
    np.testing.assert_allclose(result.tables["residuals"].residual, residuals, atol=1e-12)
    assert {"kobe", "residuals"} <= set(fisheries_jax.figures(result))
