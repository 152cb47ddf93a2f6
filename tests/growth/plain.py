"""Synthetic fish, and SciPy's fits to them."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares


def simulate(seed, fish=600):
    """A catch with Z 0.5, of which ages 1 and 2 are only partly caught."""
    rng, ages = np.random.default_rng(seed), np.arange(1, 21)
    shares = np.exp(-0.5 * np.maximum(ages - 3, 0)) * np.minimum(ages / 3, 1) ** 1.5
    age, female = rng.choice(ages, fish, p=shares / shares.sum()), rng.random(fish) < 0.5
    length = curve(age, np.where(female, 62, 56), np.where(female, 0.22, 0.25), -0.5)
    length = (length + rng.normal(0, 2.5, fish)).round(1)
    weight = (1.2e-5 * length**3.05 * rng.lognormal(0, 0.1, fish)).round(3)
    sex = np.where(female, "F", "M")
    return pd.DataFrame({"age": age, "length_cm": length, "weight_kg": weight, "sex": sex})


def curve(age, l_inf, k, t0):
    return l_inf * (1 - np.exp(-k * (age - t0)))


def fit(age, length, start, group=0, shared=()):
    """Each group's parameters, but for those whose places are ``shared``; and SciPy's result."""
    groups = np.max(group) + 1

    def unpacked(x):
        each = x.reshape(groups, 3).copy()
        each[:, list(shared)] = each[0, list(shared)]
        return each

    tight = dict.fromkeys(["xtol", "ftol", "gtol"], 1e-14)
    return least_squares(
        lambda x: curve(age, *unpacked(x)[group].T) - length, np.tile(start, groups), **tight
    )
