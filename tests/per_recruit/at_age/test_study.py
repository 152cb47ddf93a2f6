import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import fisheries_jax
from fisheries_jax import InputError

AGES = np.arange(1, 16)
TABLE = pd.DataFrame({"age": AGES, "weight": 4 * (1 - np.exp(-0.25 * AGES)) ** 3})
TABLE = TABLE.assign(selectivity=np.minimum(AGES / 4, 1), maturity=np.clip(AGES - 2, 0, 3) / 3)


def run(table=TABLE, **settings):
    return fisheries_jax.run("per_recruit", at_age=table, **settings)


def points(result):
    tables = result.tables
    found = tables["reference_points"].iloc[0]
    return [found.f_01, found.f_max, tables["spr_reference_points"].set_index("spr").f[0.3]]


def plain(f, table, m, survival=0, kept_from=0, before=(0, 0)):
    """Yield and spawners, with the plus group followed year by year."""
    alive, landed, spawners = 1, 0, 0
    for year in range(400):
        age, weight, selectivity, maturity = table[min(year, len(table) - 1)]
        kept = age >= kept_from
        z = m + f * selectivity * (1 - survival * (1 - kept))
        landed += alive * weight * f * selectivity * kept * (1 - np.exp(-z)) / z
        spawners += alive * weight * maturity * np.exp(-before[0] * (z - m) - before[1] * m)
        alive *= np.exp(-z)
    return landed, spawners


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"natural_mortality": 0.4, "plus_group": True}, (0.336143, 0.679877, 0.521705)),
        (
            {"natural_mortality": 0.2, "spawning": {"f_before": 0.2, "m_before": 0.1667}},
            (0.195883, 0.334511, 0.287783),
        ),
        (
            {"natural_mortality": 0.2, "plus_group": True}
            | {"discards": {"kept_from_age": 3, "survival": 0.3}},
            (0.177942, 0.314180, 0.280081),
        ),
    ],
)
def test_haddock(outside, settings, expected):
    found = run(outside("haddock_at_age.csv"), **settings)
    np.testing.assert_allclose(points(found), expected, rtol=1e-5)


@settings(max_examples=5)
@given(m=st.floats(0.1, 0.3), survival=st.floats(0, 0.5), before=st.floats(0, 1))
def test_against_a_plain_loop(m, survival, before):
    given = {"discards": {"kept_from_age": 2, "survival": survival}, "plus_group": True}
    found = run(natural_mortality=m, spawning={"f_before": before, "m_before": 0.4}, **given)

    def at(f):
        return plain(f, TABLE.to_numpy(), m, survival, 2, (before, 0.4))

    def slope(f):
        return at(f + 1e-30j)[0].imag * 1e30

    expected = [
        brentq(lambda f: slope(f) - slope(0) / 10, 0, 3),
        brentq(slope, 0, 3),
        brentq(lambda f: at(f)[1] / at(0)[1] - 0.3, 0, 3),
    ]
    np.testing.assert_allclose(points(found), expected, rtol=1e-8)
    row = found.tables["yield_per_recruit"].iloc[7]
    assert row.yield_weight == pytest.approx(at(row.f)[0], rel=1e-10)


def test_points_that_do_not_exist_are_said_not_to():
    late = TABLE.assign(selectivity=(AGES >= 10) * 1.0, natural_mortality=0.5)
    found = run(late, present={"f": 0.4})
    assert (
        found.tables["reference_points"].status[0] == found.tables["present"].status[0] == "no_peak"
    )
    assert set(found.tables["spr_reference_points"].status) == {"never_reached"}


def test_a_marked_plus_group_in_any_order_and_unit():
    expected = run(natural_mortality=0.2, plus_group=True)
    table = TABLE.assign(age=[*AGES[:-1], "15+"], M=0.2, weight_g=1000 * TABLE.weight)
    found = run(table.drop(columns="weight")[::-1])
    pd.testing.assert_frame_equal(*(each.tables["yield_per_recruit"] for each in (found, expected)))
    assert found.warnings == ["the at_age DataFrame: column 'weight_g' was converted to kg."]
    assert "model.plus_group=true" in run(TABLE[:6], natural_mortality=0.2).warnings[0]


def test_ogives_on_a_growth_curve(tmp_path):
    stock = {"growth": {"l_inf": 60, "k": 0.2, "t0": -0.5, "w_inf": 3}, "natural_mortality": 0.25}
    ogives = {"selectivity": {"by": "length", "peak": 35, "sd_below": 6, "sd_above": 15}}
    ogives["maturity"] = {"at_50": 3, "at_95": 5}
    found = fisheries_jax.run("per_recruit", max_age=30, present={"f": 0.3}, **stock, **ogives)
    at_3, length = found.tables["at_age"].iloc[3], 60 * (1 - np.exp(-0.2 * 4))
    expected = [np.exp(-((length - 35) ** 2) / 72), 3 * (length / 60) ** 3, 0.5]
    assert at_3[["selectivity", "weight", "maturity"]].tolist() == pytest.approx(expected)
    assert points(run(found.tables["at_age"])) == pytest.approx(points(found))
    found.save(tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<figure>") == 2


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (TABLE.drop(3), {}, "a year after the age before it"),
        (TABLE.assign(maturity=100 * TABLE.maturity), {}, "maturity.*must be from 0 to 1"),
        (TABLE.drop(columns="selectivity"), {}, "Give the selectivity"),
        (TABLE.assign(m=0.3), {}, "the settings give it too"),
        (TABLE, {"natural_mortality": None}, "model.natural_mortality"),
        (TABLE, {"capture_ages": [2]}, "model.capture_ages has no effect"),
        (TABLE, {"discards": {"kept_from_age": 40}}, "No fish is landed"),
    ],
)
def test_refusals(table, settings, message):
    with pytest.raises(InputError, match=message):
        run(table, **{"natural_mortality": 0.2} | settings)
