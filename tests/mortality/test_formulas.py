from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

import fisheries_jax
from fisheries_jax import InputError

CONVERTED = {"methods": ["length_catch_curve"], "growth": {"l_inf": 60, "k": 0.3}}


def total(data, **settings):
    return fisheries_jax.run("mortality", data=data, **settings).tables["total_mortality"].iloc[0]


def steady(z, edges):
    """The counts between these lengths, where Z has never changed."""
    counts = -np.diff(1e6 * (1 - edges / 60) ** (z / 0.3))
    return pd.DataFrame({"length": (edges[1:] + edges[:-1]) / 2, "count": counts.round()})


def test_goatfish_has_the_answer_of_tropfishr(outside):
    given = {"growth": {"l_inf": 23.1, "k": 0.59}, "length_range": [13.5, 18.5]}
    found = total(outside("goatfish.csv"), **CONVERTED | given)
    assert [found.z, found.se] == pytest.approx([4.03495, 0.45742], rel=1e-4)
    assert found.high - found.z == pytest.approx(2.776445 * found.se)


def test_the_length_converted_curve_is_a_plain_regression():
    classes = steady(0.9, np.arange(20, 61.0, 2))
    classes.loc[5, "count"] = 0
    found = total(classes, length_range=[25, 59], **CONVERTED)
    # The empty class is left out, and so is that which reaches L∞.
    lengths, counts = classes.drop([0, 1, 5, 19]).to_numpy().T

    def age(length):
        return -np.log(1 - length / 60) / 0.3

    line = linregress(age(lengths), np.log(counts / (age(lengths + 1) - age(lengths - 1))))
    assert [found.z, found.se, found.n] == pytest.approx([-line.slope, line.stderr, counts.sum()])
    assert found.z == pytest.approx(0.9, rel=0.02)


def test_finer_classes_are_joined():
    given = {"length_range": [23, 49], **CONVERTED}
    coarse = total(steady(0.9, np.arange(20, 57.0, 2)), **given)
    fine = total(steady(0.9, np.arange(20, 57.0)), class_width=2, **given)
    assert fine.z == pytest.approx(coarse.z, rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "model.length_range"),
        ({"length_range": [21, 23]}, "must hold three classes"),
        ({"length_range": [40, 30]}, "first and last midpoints"),
        ({"length_range": [21, 41], "class_width": 3}, "multiple of 2"),
        ({"length_range": [21, 41], "methods": None}, "has no effect unless"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        total(steady(0.9, np.arange(20, 57.0, 2)), **CONVERTED | settings)


@pytest.mark.parametrize(("least", "error"), [(1, 0.027117), (0, 0.021281)])
def test_the_corrected_chapman_robson(outside, least, error):
    given = {"methods": "chapman_robson_corrected", "cutoff": 3, "least_dispersion": least}
    found = total(outside("miranda_bettoli_ages.csv"), **given)
    assert [found.z, found.se] == pytest.approx([0.544241, error], rel=1e-4)


def test_the_correction_counts_an_empty_age():
    counts = np.array([50, 40, 0, 15, 2])
    ages = pd.DataFrame({"age": np.arange(2, 7), "count": counts})
    found = total(ages, methods="chapman_robson_corrected", cutoff=2)
    n, t = 107, 93
    s = t / (n + t - 1)
    expected = n * (1 - s) * s ** np.arange(5)
    c = ((counts - expected) ** 2 / expected).sum() / 4
    assert found.z == pytest.approx(-np.log(s) - 106 * 105 / (n * 94 * 199))
    assert found.se == pytest.approx((1 - s) * np.sqrt(c / (n * s)))


def exact_classes(edges, as_ranges=False):
    """Of a stock whose Z is 1."""
    counts = np.round(-1e5 * np.diff((1 - edges / 60) ** (1 / 0.3)))
    ranges = [f"{low:g}-{high:g}" for low, high in pairwise(edges)]
    lengths = ranges if as_ranges else (edges[1:] + edges[:-1]) / 2
    return pd.DataFrame({"length": lengths, "count": counts})


def converted(data, last, l_inf=60):
    settings = {"methods": "length_catch_curve", "growth": {"l_inf": l_inf, "k": 0.3}}
    return fisheries_jax.run("mortality", data=data, length_range=[20, last], **settings)


@pytest.mark.parametrize("as_ranges", [False, True])
def test_wider_classes_are_not_fitted(as_ranges):
    data = exact_classes(np.r_[15:35, 35:54:3], as_ranges)
    with pytest.raises(InputError, match=r"that at 36\.5 seems wider than 1"):
        converted(data, 50)
    assert converted(data, 35).key_numbers["z"] == pytest.approx(1, rel=2e-3)


def test_a_length_catch_curve_checks_the_unit():
    result = converted(exact_classes(np.arange(15, 52)), 50, l_inf=600)
    assert "Check that they share a unit" in " ".join(result.warnings)
