"""The Illex sweep with immigration and growth: its speed beside NumPy, and its memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.escapement_numpy import illex, sorted_quantiles
from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.model import BASES
from fisheries_jax.escapement.study import prepare_sweep

FIXED = {"immigration": 0.5, "growth": 0.06}
UNCERTAIN = {"immigration": {"min": 0, "max": 0.9}, "growth": {"min": 0, "max": 0.06}}
# NumPy's time is the same for each year, and is scaled up from these.
YEARS = slice(None, None, 6)


class _Kind:
    """One M, s and g. Newton's method starts from a table of roots, and takes two steps."""

    def __init__(self, m: float, s: float, g: float) -> None:
        self.m, self.s, self.decay = m, s, m - g
        self.unfished = self.at(np.zeros(1))[0][0]
        f = np.geomspace(1e-6, 1e9, 20_000)
        left, mean, *_ = self.at(f)
        self.roots = {"final_biomass": (f * mean / left, f)}
        self.most = 1.0
        if self.decay + s < 0:
            for _ in range(4):
                top = np.argmax(f * self.at(f)[1])
                f = np.linspace(f[top - 1], f[top + 1], 1001)
            self.most = f[500] * self.at(f)[1][500]
            f = f[500] / (1 + np.geomspace(1e7, 1e-6, 20_000))
        caught = f * self.at(f)[1]
        self.roots["initial_biomass"] = caught / (self.most - caught), f

    def at(self, f: np.ndarray) -> tuple[np.ndarray, ...]:
        """The final and the mean biomass of a unit of stock, and their slopes in F."""
        z = f + self.decay
        a = -np.expm1(-z) / z
        alive, b = 1 - a * z, (1 - a) / z
        if (near := np.flatnonzero(abs(z) < 1e-3)).size:
            b[near] = 1 / 2 - z[near] * (1 / 6 - z[near] * (1 / 24 - z[near] / 120))
        a_slope = b - a
        s, rest = self.s, 1 - self.s
        slopes = s * a_slope - rest * alive, rest * a_slope - s * (a_slope + b) / z
        return rest * alive + s * a, rest * a + s * b, *slopes

    def solve(self, basis: str, x: np.ndarray) -> np.ndarray:
        is_final = basis == "final_biomass"
        possible = is_final | (x < self.most)
        x = np.where(possible, x, 0.5)
        f = np.interp(x if is_final else x / (self.most - x), *self.roots[basis])
        for _ in range(2):
            left, mean, left_slope, mean_slope = self.at(f)
            goal, slope = (x * left, x * left_slope) if is_final else (x, 0)
            f -= (f * mean - goal) / (mean + f * mean_slope - slope)
        return np.where(possible, f, np.inf)

    def escapement(self, f: np.ndarray) -> np.ndarray:
        z = f + self.decay
        return ((1 - self.s) * np.exp(-z) - self.s * np.expm1(-z) / z) / self.unfished


def numpy_sweep(inputs: Inputs, basis: str) -> dict[str, np.ndarray]:
    q, v, ms, (s,), (g,) = inputs.parameters
    kinds, levels = [_Kind(m, s, g) for m in ms], np.array(inputs.quantiles)
    least, most, joint = inputs.thresholds
    rows = []
    for observed, points in zip(
        inputs.survey.catch[YEARS], inputs.survey_biomass[YEARS], strict=True
    ):
        # In order, which makes the tables quick to search.
        final = np.sort((points / np.outer(q, v)[..., None]).ravel())[::-1]
        held = [final] * len(kinds)
        if basis == "initial_biomass":
            held = [final / k.at(k.solve("final_biomass", observed / final))[0] for k in kinds]
        values = np.empty((3, len(kinds), final.size))
        for catch in [observed, *inputs.quotas]:
            for i, kind in enumerate(kinds):
                f = kind.solve(basis, catch / held[i])
                values[:, i] = f, f / kind.m, kind.escapement(f)
            overfished = values[2][values[1] > joint]
            f, ratio, left = np.sort(values.reshape(3, -1))
            counts = [
                *left.searchsorted(least),
                *(f.size - ratio.searchsorted(most, "right")),
                *(np.count_nonzero(overfished < limit) for limit in least),
            ]
            ordered = {"f": f, "f_over_m": ratio, "escapement": left}
            found = {name: sorted_quantiles(each, levels) for name, each in ordered.items()}
            rows.append(found | {"risk": np.array(counts) / f.size})
    shape = (-1, inputs.quotas.size + 1)
    return {
        name: np.array([row[name] for row in rows]).reshape(*shape, rows[0][name].size)
        for name in rows[0]
    }


def measure_speed() -> Iterator[Measurement]:
    inputs = illex(**FIXED)
    years = inputs.survey.year
    for basis in BASES:
        ours = lambda b=basis: prepare_sweep(inputs, b, "auto")()  # noqa: E731
        seconds, swept = race({"ours": ours})["ours"]
        sample, expected = race({"NumPy": partial(numpy_sweep, inputs, basis)}, rounds=2)["NumPy"]
        for name, values in expected.items():
            np.testing.assert_allclose(getattr(swept, name)[YEARS], values, 1e-10, err_msg=name)
        baseline = sample * years.size / years[YEARS].size
        yield Measurement(
            f"{basis}: NumPy, scaled up from {years[YEARS].size} years", baseline, "s"
        )
        yield Measurement(f"{basis}: both fixed", seconds, "s")
        yield Measurement(f"{basis}: against NumPy", baseline / seconds, "times", at_least=20)


def measure() -> Iterator[Measurement]:
    yield from measure_speed()
    peak = peak_memory(f"import fisheries_jax; fisheries_jax.run('illex', **{UNCERTAIN!r})")
    yield Measurement("five points of each: the study's peak memory", peak, "GB", at_most=4)
