"""An uncertain parameter, and the equally likely points that stand for it in a grid."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import Lend, require_choice, require_within, setting

if TYPE_CHECKING:
    import numpy as np

MAX_POINTS = 100_000

_SHAPE_KEYS = {
    "uniform": (),
    "beta": ("alpha", "beta"),
    "triangular": ("mode",),
    "lognormal": ("median", "cv"),
}


def _varies(p: "Parameter") -> bool:
    return p.value is None


def _has_ends(p: "Parameter") -> bool:
    return p.distribution != "lognormal"


@dataclass
class Parameter:
    """``value`` fixes the parameter. Otherwise it has ``points`` points from ``min`` to ``max``."""

    distribution: str = setting(
        "uniform",
        "Or triangular (add mode), beta (alpha, beta) or lognormal (median, cv)",
        applies=_varies,
    )
    min: float | None = setting(None, needed=_has_ends, applies=_varies)
    max: float | None = setting(None, needed=_has_ends, applies=_varies)
    points: int = setting(20, "Equally likely values", lend=Lend.OPTION)
    mode: float | None = None
    alpha: float | None = None
    beta: float | None = None
    median: float | None = setting(None, applies=_varies)
    cv: float | None = setting(None, applies=_varies)
    value: float | None = setting(None, "Fixes it, in place of the lines above")

    def is_blank(self) -> bool:
        return self == type(self)(points=self.points)

    def describe(self) -> str:
        if self.is_blank():
            return "certain"
        if self.value is not None:
            return f"fixed at {self.value:g}"
        shape = ", ".join(f"{k} {getattr(self, k):g}" for k in _SHAPE_KEYS[self.distribution])
        ends = (("from", self.min), ("to", self.max))
        span = "".join(f" {word} {end:g}" for word, end in ends if end is not None)
        return f"{self.distribution}{f' ({shape})' if shape else ''}{span}, {self.points} points"


def grid_points(
    key: str,
    parameter: Parameter,
    warnings: list[str],
    at_most: float | None = None,
    may_be_zero: bool = False,
) -> "np.ndarray":
    """Ascending positive points: even with ends included if uniform, else of equal probability."""
    import numpy as np

    p, bounds = parameter, {"at_least" if may_be_zero else "above": 0, "at_most": at_most}
    if p.value is not None:
        require_within(f"{key}.value", p.value, **bounds)
        return np.array([p.value])
    _check(key, p, bounds)
    if p.min is not None and p.min == p.max:
        return np.array([p.min])
    if p.points == 1:
        warnings.append(f"{key} has one point, so it is fixed at its distribution's median.")
    if p.distribution == "uniform" and p.points > 1:
        return np.linspace(p.min or 0, p.max or 0, p.points)
    points = _quantiles(key, p, (np.arange(p.points) + 0.5) / p.points, warnings)
    require_within(f"Every point of {key}", points[[0, -1]], **bounds)
    return points


def _check(key: str, p: Parameter, bounds: dict[str, float | None]) -> None:
    require_choice(f"{key}.distribution", p.distribution, _SHAPE_KEYS)
    require_within(f"{key}.points", p.points, at_least=1, at_most=MAX_POINTS)
    for distribution, names in _SHAPE_KEYS.items():
        for name in names:
            value = getattr(p, name)
            if distribution == p.distribution:
                require(value is not None, f"{key}.{name} is needed for {distribution}.")
                require_within(f"{key}.{name}", value, above=0)
            else:
                require(value is None, f"{key}.{name} needs {key}.distribution={distribution}.")
    for name, end in (("min", p.min), ("max", p.max)):
        if end is None:
            require(p.distribution == "lognormal", f"{key}.{name} is needed, or {key}.value.")
        elif p.distribution == "uniform":
            require_within(f"{key}.{name}", end, **bounds)
        else:
            require_within(f"{key}.{name}", end, at_least=0, at_most=bounds["at_most"])
    if p.min is not None and p.max is not None:
        require(p.min <= p.max, f"{key}.min ({p.min:g}) is above {key}.max ({p.max:g}).")
    if p.max is not None:
        require_within(f"{key}.max", p.max, **bounds)
    for name, centre in (("mode", p.mode), ("median", p.median)):
        if centre is not None:
            label = f"{key}.{name}, to lie between {key}.min and {key}.max,"
            require_within(label, centre, at_least=p.min, at_most=p.max)


def _quantiles(key: str, p: Parameter, levels: "np.ndarray", warnings: list[str]) -> "np.ndarray":
    import numpy as np
    from scipy import special

    low, high = p.min or 0.0, np.inf if p.max is None else p.max
    if p.median is not None and p.cv is not None:
        sigma = np.sqrt(np.log1p(p.cv**2))
        with np.errstate(divide="ignore"):
            first, last = special.ndtr(np.log(np.array([low, high]) / p.median) / sigma)
        if last - first < 0.99:
            warnings.append(
                f"{key}.min and .max cut off {1 - last + first:.0%} of its log-normal "
                "distribution. Set them to null to keep it whole."
            )
        return p.median * np.exp(sigma * special.ndtri(first + (last - first) * levels))
    if p.mode is not None:
        peak = (p.mode - low) / (high - low)
        rising, falling = np.sqrt(levels * peak), 1 - np.sqrt((1 - levels) * (1 - peak))
        levels = np.where(levels < peak, rising, falling)
    elif p.alpha is not None:
        levels = special.betaincinv(p.alpha, p.beta, levels)
    return low + (high - low) * levels
