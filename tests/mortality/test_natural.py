import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

AGES = pd.DataFrame({"age": range(1, 6), "count": [160, 80, 40, 20, 10]})


def rates(**settings):
    tables = fisheries_jax.run("mortality", data=AGES, cutoff=1, **settings).tables
    return tables["natural_mortality"].set_index("m_method").m


@pytest.mark.parametrize(("unit", "scale"), [("cm", 1), ("mm", 10)])
def test_each_estimator(unit, scale):
    expected = {"then_max_age": 0.315, "then_growth": 0.300, "hamel_cope": 0.270}
    expected |= {"lorenzen": 0.410, "gislason": 0.502}
    sizes = {"growth": {"l_inf": 80 * scale, "k": 0.2}, "at_length": 40 * scale, "at_grams": 1000}
    found = rates(max_age=20, length_unit=unit, m_methods=list(expected), **sizes)
    assert found.to_dict() == pytest.approx(expected, abs=1e-3)
    assert list(found.index) == list(expected)


def test_a_setting_brings_in_its_estimators():
    assert list(rates(max_age=20).index) == ["hewitt_hoenig", "then_max_age", "hamel_cope"]
    with pytest.raises(InputError, match=r"(?s)model.growth.l_inf.*model.length_unit"):
        rates(m_methods="then_growth")
    with pytest.raises(InputError, match="Did you mean hamel_cope"):
        rates(m_methods="hamel")
