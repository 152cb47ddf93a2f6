"""The state-space fits in CPU seconds, against a dense Hessian and their peers' stated figures.

The peers were timed on albacore and swordfish, whose files are not ours to ship. Name a folder
that has them in FISHERIES_JAX_PEER_DATA; without it, synthetic stocks stand in, with no targets.
"""

import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd

import fisheries_jax
from benchmarks.harness import Measurement
from benchmarks.state_space_coverage import simulate
from fisheries_jax.state_space.bayes.assess import Posterior, given_by
from fisheries_jax.state_space.inputs import prepare
from fisheries_jax.state_space.laplace import model, refits
from fisheries_jax.state_space.laplace.fitting import Fitted, first_task
from fisheries_jax.state_space.laplace.programs import unpacked
from fisheries_jax.state_space.settings import Bayes, Columns, Prior, Priors, Settings
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.tables import Reader

# The best of each peer's figures, measured apart on the machine of docs/performance.md.
SPICT_SECONDS, JABBA_SAMPLES_A_SECOND = 15, 1.5


def _cpu_seconds(run: Callable[[], Any], rounds: int = 1) -> tuple[float, Any]:
    times = []
    for _ in range(rounds):
        start = time.process_time()
        answer = jax.block_until_ready(run())
        times.append(time.process_time() - start)
    return min(times), answer


def _series(name: str, steps: int) -> tuple[pd.DataFrame, bool]:
    path = Path(os.environ.get("FISHERIES_JAX_PEER_DATA", "")) / name
    return (pd.read_csv(path), True) if path.exists() else (simulate(0, steps)[0], False)


def _dense(logs: jax.Array, states: jax.Array, given: model.Given) -> tuple[jax.Array, jax.Array]:
    """The objective, but for the priors, and its gradient: from the mode, so with no search."""

    def joint(flat: jax.Array, logs: jax.Array) -> jax.Array:
        return model.HIDDEN.joint(flat.reshape(-1, 2), given._replace(parameters=unpacked(logs)))

    def objective(flat: jax.Array, logs: jax.Array) -> tuple[jax.Array, jax.Array]:
        root = jnp.linalg.cholesky(jax.hessian(joint)(flat, logs))
        return joint(flat, logs) + jnp.log(jnp.diag(root) / (2 * np.pi) ** 0.5).sum(), root

    flat = states.ravel()
    (value, root), (by_state, direct) = jax.value_and_grad(objective, (0, 1), True)(flat, logs)
    moved = jax.scipy.linalg.cho_solve((root, True), by_state)
    return value, direct - jax.grad(lambda logs: jax.grad(joint)(flat, logs) @ moved)(logs)


def _chained(logs: jax.Array, states: jax.Array, given: model.Given) -> tuple[jax.Array, jax.Array]:
    def objective(logs: jax.Array) -> jax.Array:
        return model.laplace(model.HIDDEN, states, given._replace(parameters=unpacked(logs))).value

    return jax.value_and_grad(objective)(logs)


def _against_dense(best: Fitted) -> Iterator[Measurement]:
    task, logs = best.task, best.outcome.estimate
    # Without the padding, which only the chain needs.
    years = task.last_point // model.STEPS + 1
    seen = task.observations._replace(timing=0.0)
    seen = jax.tree.map(lambda part: part[:years] if np.ndim(part) else part, seen)
    given = model.Given(None, seen, model.Priors(), task.last_point)
    arguments = logs, best.outcome.states[: model.STEPS * years + 1], given
    (ours, found), (dense, expected) = (
        _cpu_seconds(lambda program=program: program(*arguments), 4)
        for program in (jax.jit(_chained), jax.jit(_dense))
    )
    np.testing.assert_allclose(np.r_[found], np.r_[expected], atol=1e-5)
    yield Measurement("objective and gradient", 1000 * ours, "CPU ms")
    yield Measurement("the same, with a dense Hessian", 1000 * dense, "CPU ms")
    yield Measurement("against the dense Hessian", dense / ours, "times")


def _laplace() -> Iterator[Measurement]:
    data, is_peers = _series("polacheck_albacore.csv", 16)
    indices = list(data.columns[2:])
    inputs = prepare(Settings(data=data, columns=Columns(index=indices)), Reader())

    def fit_and_peels() -> Fitted:
        best = refits.search(first_task(inputs, None), 0, np.random.default_rng(0)).best
        assert best
        assert all(peel.status is not None for peel in refits.peels(inputs, best, 5))
        return best

    first, (seconds, best) = _cpu_seconds(fit_and_peels)[0], _cpu_seconds(fit_and_peels, 3)
    name = "albacore" if is_peers else "synthetic"
    yield Measurement(f"{name}: compiling, or loading a kept program", first - seconds, "CPU s")
    yield Measurement(f"{name}: fit and five peels, with intervals", seconds, "CPU s")
    if is_peers:
        yield Measurement("against SPiCT", SPICT_SECONDS / seconds, "times", at_least=5)
    whole = _cpu_seconds(
        lambda: fisheries_jax.run("state_space", data=data, columns={"index": indices}), 2
    )
    yield Measurement(f"{name}: the whole run", whole[0], "CPU s")
    yield from _against_dense(best)


def _bayes() -> Iterator[Measurement]:
    data, is_peers = _series("iccat_swordfish_south_atlantic.csv", 1)
    s = Settings(data=data, columns=Columns(index=list(data.columns[2:])), fit="bayes", shape=2)
    if is_peers:
        s.priors = Priors(r=Prior(0.42, 0.37), k=Prior(250_000), initial_depletion=Prior(1))
        s.shape, s.bayes = 1.188, Bayes(index_sd=0.2)
    inputs = prepare(s, Reader())
    Posterior(inputs, given_by(s, inputs), Sampler(draws=10), 0)
    seconds, found = _cpu_seconds(lambda: Posterior(inputs, given_by(s, inputs), Sampler(), 0))
    name, rate = "swordfish" if is_peers else "synthetic", found.diagnosis.worst[1] / seconds
    yield Measurement(f"{name}: sampling, with warm-up", seconds, "CPU s")
    yield Measurement(f"{name}: least effective sample size", rate, "a CPU s")
    if is_peers:
        yield Measurement("against JABBA", rate / JABBA_SAMPLES_A_SECOND, "times", at_least=30)


def measure() -> Iterator[Measurement]:
    yield from _laplace()
    yield from _bayes()
