import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from fisheries_jax.state_space.bayes import model
from fisheries_jax.state_space.bayes.assess import given_by
from fisheries_jax.state_space.inputs import prepare
from fisheries_jax.state_space.settings import Bayes, Columns, Settings
from fisheries_jax.toolkit.tables import Reader

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")


@jax.jit
def evaluated(position, given):
    def natural(position):
        p, x, errors = model.unpacked(position, given)[0]
        logs = jnp.log(jnp.r_[p.m, p.k, p.n, p.process_sd, p.index_sd, p.q])
        return jnp.r_[logs, x, errors]

    draw = model.unpacked(position, given)[0]
    return model.log_density(position, given), draw, jax.jacfwd(natural)(position)


def plain(p, x, errors, series, bayes):
    n, k, normal = p.n, p.k, stats.norm.logpdf
    r, depletion = p.m * n ** (n / (n - 1)) / k, np.exp(x[:-1])
    grown = depletion + r * depletion * (1 - depletion ** (n - 1)) / (n - 1)
    mean = np.log(np.maximum(grown - series.catch_t * np.exp(0.1 * errors) / k, 0.001))
    sd = np.where(np.arange(x.size) < 3 * (not bayes.early_process_error), 0.01, p.process_sd)
    total = normal(x[1:], mean, sd[1:]).sum() + normal(errors).sum()
    total += normal(x[0], np.log(0.9), np.sqrt(np.log(1 + 0.25**2) + sd[0] ** 2))
    total += normal(np.log(r), np.log(0.2), 0.5) + normal(np.log(n), np.log(2), 0.3)
    total += normal(np.log(k), np.log(8 * series.catch_t.max()), np.log(2) ** 0.5)
    for name, q, tau in zip(["survey", "cpue"], p.q, p.index_sd, strict=True):
        total += np.nansum(normal(np.log(series[name] / q / k), x[:-1], np.hypot(0.1, tau)))
        total += stats.gamma.logpdf(tau**-2, 0.001, scale=1000) - 2 * np.log(tau)
        total += np.log(q) * (bayes.q_prior == "uniform")
    total += stats.gamma.logpdf(p.process_sd**-2, 4, scale=100) - 2 * np.log(p.process_sd)
    beyond = np.log([*depletion / 1.3, *0.02 / depletion, p.process_sd / 0.2, *p.index_sd])
    return total - 500 * (beyond.clip(0) ** 2).sum()


@pytest.mark.parametrize("bayes", [Bayes(), Bayes("log_uniform", early_process_error=False)])
def test_the_sampler_has_the_plain_density_times_its_jacobian(series, bayes):
    series.loc[:2, "cpue"] = np.nan
    s = Settings(data=series, columns=Columns(index=["survey", "cpue"]), fit="bayes", bayes=bayes)
    given, rng, gaps = given_by(s, prepare(s, Reader())), np.random.default_rng(0), []
    for _ in range(6):
        position = rng.normal(np.r_[-1, 8.5, 0.6, -2, -1, -1, 0, 0, -5, np.zeros(56)], 0.7)
        value, draw, jacobian = jax.device_get(evaluated(position, given))
        gaps.append(value - plain(*draw, series, bayes) - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-6
