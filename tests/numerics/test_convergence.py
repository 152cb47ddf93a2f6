import numpy as np
import pytest
from scipy.signal import lfilter

from fisheries_jax.numerics.convergence import diagnose

CALM = np.zeros((4, 2000), bool)


def noise(quantities=1):
    return np.random.default_rng(0).normal(size=(*CALM.shape, quantities))


def test_the_effective_size_of_an_autoregression_is_that_of_theory():
    found = diagnose(np.exp(lfilter([1], [1, -0.5], noise(20), axis=1)), CALM)
    assert found.bulk_ess.mean() == pytest.approx(CALM.size * (1 - 0.5) / (1 + 0.5), rel=0.05)
    assert found.passed


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x + np.array([0, 0, 0, 0.5])[:, None, None],
        lambda x: x * np.array([1, 1, 1, 2])[:, None, None],
        lambda x: x + np.linspace(0, 1.5, 2000)[:, None],
        lambda x: np.zeros_like(x) + np.arange(4)[:, None, None],
    ],
    ids=["one apart", "one wider", "all drifting", "all stuck"],
)
def test_chains_that_disagree_fail(spoil):
    assert diagnose(spoil(noise()), CALM).failures[0].startswith("R-hat reaches")


def test_too_few_draws_fail():
    found = diagnose(noise()[:, :80], CALM[:, :80])
    assert "effective sample size" in found.failures[-1]


def test_more_than_one_divergence_in_a_thousand_fails():
    order = np.arange(CALM.size).reshape(CALM.shape)
    assert diagnose(noise(), order < 8).passed
    assert diagnose(noise(), order < 9).failures == ["9 of 8,000 draws diverged (0.1% at most)"]


def test_a_constant_is_not_judged_but_an_undefined_value_fails():
    values = noise(2) * [1, 0]
    assert diagnose(values, CALM).passed
    assert not diagnose(values[..., 1:], CALM).passed
    values[0, 5, 1] = np.nan
    assert not diagnose(values, CALM).passed
