import jax
import numpy as np
from scipy.special import ndtri

from fisheries_jax.numerics.elementary import log, normal_quantile


def test_log(x64):
    x = np.concatenate([np.geomspace(1e-300, 1e300, 5001), 1 + np.linspace(-1e-6, 1e-6, 101)])
    np.testing.assert_allclose(jax.jit(log)(x), np.log(x), rtol=1e-15)
    np.testing.assert_allclose(jax.jit(jax.vmap(jax.grad(log)))(x), 1 / x, rtol=1e-15)


def test_normal_quantile(x64):
    tail = np.geomspace(1e-11, 0.5, 2001)
    p = np.concatenate([tail, 1 - tail])
    np.testing.assert_allclose(jax.jit(normal_quantile)(p), ndtri(p), rtol=1e-14, atol=1e-15)
