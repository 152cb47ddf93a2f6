import numpy as np
import pytest
from scipy import stats

from fisheries_jax.toolkit.residual_tests import autocorrelation, bias, normality, runs


def test_each_against_its_plain_form():
    x = np.random.default_rng(0).normal(0.3, 1, 20)
    assert bias(x) == pytest.approx(stats.ttest_1samp(x, 0).pvalue)
    d = x - x.mean()
    statistic = 20 * sum((d[lag:] @ d[:-lag] / (d @ d)) ** 2 for lag in (1, 2, 3, 4))
    assert autocorrelation(x) == pytest.approx(stats.chi2.sf(statistic, 3))
    # Five of each sign have 6 runs on average, with a variance of 20/9.
    assert runs(np.repeat([1.0, -1], 5)) == pytest.approx(stats.norm.cdf(2, 6, (20 / 9) ** 0.5))
    assert runs(np.tile([1.0, -1], 5)) > 0.99
    assert normality(np.r_[x, 30]) < 0.001 < normality(x)


@pytest.mark.parametrize("test", [autocorrelation, bias, normality, runs])
def test_too_few_or_equal_residuals_give_no_p_value(test):
    assert np.isnan([test(np.array([1.0, -2, 3, 0.5])), test(np.zeros(9))]).all()
