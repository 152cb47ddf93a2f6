import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

STOCK = {"growth": {"l_inf": 126, "k": 0.108}, "cutoff": 30, "methods": ["gedamke_hoenig"]}


def run(data, **settings):
    return fisheries_jax.run("mortality", data=data, **STOCK | settings)


def simulated(rates, changes):
    """By summing over fine classes of age, with no formula for the mean."""
    ages, years = np.arange(0.001, 120, 0.002), np.delete(np.arange(1963, 2001), [4, 20])
    means = []
    for year in years:
        z = np.array(rates)[np.searchsorted(changes, year - ages)]
        numbers = np.exp(0.001 * z - 0.002 * z.cumsum())
        means.append(np.average(126 - 96 * np.exp(-0.108 * ages), weights=numbers))
    return pd.DataFrame({"year": years, "mean_length": means, "count": 20 + years % 7})


def test_goosefish_has_the_answers_of_fishmethods(outside):
    tables = run(outside("goosefish.csv")).tables
    np.testing.assert_allclose(tables["total_mortality"].z, [0.14330, 0.47917], rtol=1e-4)
    assert tables["total_mortality"].from_year[1] == pytest.approx(1981.58, abs=0.01)
    aic = run(outside("goosefish.csv"), changes=2).tables["changes"].aic
    np.testing.assert_allclose(aic[1:], [314.263, 307.377], rtol=1e-5)


def test_it_recovers_two_changes_and_leads_with_the_last():
    result = run(simulated([0.2, 0.6, 0.35], [1974.3, 1988]), changes=2, natural_mortality=0.15)
    found = result.tables["total_mortality"]
    np.testing.assert_allclose(found.z, [0.2, 0.6, 0.35], rtol=1e-3)
    np.testing.assert_allclose(found.from_year[1:], [1974.3, 1988], atol=0.01)
    assert result.key_numbers["f"] == pytest.approx(0.2, rel=1e-2)
    assert "Z since 1988.0 is 0.35" in str(result)
    assert set(fisheries_jax.figures(result)) == {"estimates", "mean_lengths"}


def test_a_steady_stock_does_not_support_changes():
    data = simulated([0.3], [])
    data["mean_length"] += 0.5 * (-1) ** data.year
    assert "do not support so many changes" in str(run(data, changes=2))
    steady = run(data, changes=0).tables["total_mortality"]
    assert steady.low[0] < 0.3 < steady.high[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"cutoff": None}, "model.cutoff"), ({"cutoff": 70}, "row 1.*above model.cutoff")],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        run(simulated([0.3], []), **settings)
