import subprocess
import sys

import jax.numpy as jnp
import numpy as np
import pytest

from fisheries_jax.numerics.convergence import diagnose
from fisheries_jax.toolkit.runtime import chains, progress
from fisheries_jax.toolkit.sampler_settings import Sampler

COVARIANCE = np.array([[4, 0.57], [0.57, 0.09]])


def log_density(position, precision, shape):
    """A correlated normal pair, and the logarithm of a gamma variate."""
    pair, log = position["pair"], position["log"]
    return shape * log - jnp.exp(log) - pair @ precision @ pair / 2


def drawn(log=0.0, draws=1030):
    starts = {"pair": np.arange(6).reshape(3, 2), "log": np.full(3, log)}
    sampler, precision = Sampler(chains=3, warmup=250, draws=draws), np.linalg.inv(COVARIANCE)
    found = chains.sample(
        log_density, starts, precision, sampler=sampler, seed=1, dense_mass=True, shape=3
    )
    values = np.dstack([found.position["pair"], np.exp(found.position["log"])])
    return values, diagnose(values, found.diverged)


def test_draws_have_the_known_moments_and_progress_is_shown(x64, monkeypatch):
    shown = []
    monkeypatch.setattr(progress, "step", shown.append)
    values, found = drawn()
    assert values.shape == (3, 1030, 3)
    pair, gamma = values[..., :2].reshape(-1, 2), values[..., 2]
    np.testing.assert_allclose(np.cov(pair.T), COVARIANCE, rtol=0.1)
    assert (gamma.mean(), gamma.var()) == pytest.approx((3, 3), rel=0.1)
    assert chains.verdict(found).startswith("The chains passed")
    assert chains.diagnostics_table(["a", "b", "c"], found).passed.all()
    assert shown[1] == "Warming up: step 100 of 1,280"
    assert shown[-1] == "Sampling: step 1,280 of 1,280"
    np.testing.assert_array_equal(drawn(draws=20)[0], values[:, :20])


def test_a_start_with_no_density_gives_no_answer(x64):
    found = drawn(log=np.nan, draws=20)[1]
    assert "there is no answer" in chains.verdict(found)
    assert not chains.diagnostics_table(["a", "b", "c"], found).passed.any()


def test_numpyro_is_imported_only_to_sample():
    code = f"import sys, {chains.__name__}; sys.exit('numpyro' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
