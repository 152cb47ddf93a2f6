import numpy as np
import pandas as pd
import pytest

from fisheries_jax import InputError
from fisheries_jax.swept_area.harbours import Harbours


def test_every_harbour_has_its_own_range_by_the_great_circle():
    random = np.random.default_rng(0)
    ports, pings = (random.uniform([59.8, 179.6], [60.2, 180.4], (n, 2)) for n in (12, 4000))
    reach = random.uniform(0.5, 9, 12)
    (a, x), (b, y) = np.radians(pings.T[..., None]), np.radians(ports.T)
    km = 6371 * np.arccos(np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(x - y))
    inside = Harbours(*ports.T, reach).hold(pings[:, 0], (pings[:, 1] + 180) % 360 - 180)
    assert inside.tolist() == (km <= reach).any(axis=1).tolist()
    assert 0.1 < inside.mean() < 0.9


def test_a_ping_in_harbour_marks_the_time_and_sweeps_nothing(effort, write):
    # At 60° N, 0.052° east is 2.891 km.
    rows = ["a,2019-06-20 01:00,60,5.052,3", "a,2019-06-20 03:00,60,5.06,3"]
    pings = write(*rows, "a,2019-06-20 03:30,60,5.09,3")
    ports = pd.DataFrame({"harbour": ["Vik", "Os"], "lon": [5, 9], "lat": 60, "range": [3, 4]})
    found = effort(pings, harbours=ports)
    assert (found.cleaning["harbour"], found.cleaning["kept"], found.warnings) == (1, 2, "")
    assert found.cells.swept_area_nm2.sum() == pytest.approx(0.3 * 2.5)
    assert effort(pings, harbours=ports.assign(range=2.89)).cleaning["harbour"] == 0
    with pytest.raises(InputError, match="For metres"):
        effort(pings, harbours=ports.assign(range=3000))
