"""Each estimate of M that the settings allow."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.mortality import model
from fisheries_jax.mortality.inputs import Biology
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.setting_fields import as_list, require_choice
from fisheries_jax.toolkit.tables.units import CENTIMETRES


class Source(NamedTuple):
    label: str
    key: str
    """The setting that brings it in unasked."""
    uses_growth: bool
    m: Callable[[Any, Any, Any], Any]
    """From that setting's value, L∞ in cm and K."""


SOURCES = {
    "given": Source("As given", "natural_mortality", False, lambda m, *_: m),
    "pauly": Source(
        "Pauly",
        "temperature",
        True,
        lambda celsius, *growth: jax.jit(model.pauly)(*growth, celsius),
    ),
    "hewitt_hoenig": Source(
        "Hewitt and Hoenig", "max_age", False, lambda age, *_: model.hewitt_hoenig(age)
    ),
    "then_max_age": Source("Then, from age", "max_age", False, lambda age, *_: 4.899 * age**-0.916),
    "hamel_cope": Source("Hamel and Cope", "max_age", False, lambda age, *_: 5.4 / age),
    "then_growth": Source(
        "Then, from growth", "temperature", True, lambda _, l_inf, k: 4.118 * k**0.73 * l_inf**-0.33
    ),
    "lorenzen": Source("Lorenzen", "at_grams", False, lambda grams, *_: 3 * grams**-0.288),
    "gislason": Source(
        "Gislason",
        "at_length",
        True,
        lambda cm, l_inf, k: np.exp(0.55) * cm**-1.61 * l_inf**1.44 * k,
    ),
}


def sources(s: Settings, biology: Biology) -> list[str]:
    if s.m_methods is None:
        names = [name for name, source in SOURCES.items() if getattr(s, source.key) is not None]
    else:
        names = list(dict.fromkeys(map(str, as_list(s.m_methods))))
    keys = []
    for name in names:
        require_choice("model.m_methods", name, SOURCES)
        keys += [SOURCES[name].key] * (name != "then_growth")
        if SOURCES[name].uses_growth:
            keys += ["growth.l_inf", "growth.k"] * (not biology.k)
            keys += ["length_unit"] * (biology.length_unit is None)
    require_given(s, *keys)
    require(
        "gislason" not in names or (s.at_length or 0) <= biology.l_inf,
        "model.at_length must be no more than L∞, in the same unit.",
    )
    return names


def rate(name: str, s: Settings, unit: str | None, l_inf: Any, k: Any) -> np.ndarray:
    source = SOURCES[name]
    value, scale = getattr(s, source.key), CENTIMETRES[str(unit)] if source.uses_growth else 1
    value = value * scale if name == "gislason" else value
    return np.asarray(source.m(value, scale * np.asarray(l_inf, float), np.asarray(k)), float)


def table(s: Settings, biology: Biology) -> pd.DataFrame:
    rows = [
        (name, k, float(rate(name, s, biology.length_unit, biology.l_inf, k)))
        for name in sources(s, biology)
        for k in (biology.k if SOURCES[name].uses_growth else [np.nan])
    ]
    return pd.DataFrame(rows, columns=["m_method", "k", "m"])
