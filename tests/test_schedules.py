"""Each method's sweep gives the same answers on the GPU's schedule: whole, and in batches."""

from types import SimpleNamespace

import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.cohort import searches, sensitivity
from fisheries_jax.cohort.model import Cohort, Economics, Season, profit_surface
from fisheries_jax.numerics import root_finding
from fisheries_jax.numerics.schedule import CPU, Schedule
from fisheries_jax.per_recruit import model as per_recruit
from fisheries_jax.per_recruit.by_row import evaluate
from fisheries_jax.swept_area.model import f_by_pair
from fisheries_jax.toolkit.runtime import compiled, devices, sharding
from fisheries_jax.toolkit.runtime.sharding import current_placement, spread

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")


def numbers_of(preset, **settings):
    tables = fisheries_jax.run(preset, **settings).tables
    return {name: table.select_dtypes("number").to_numpy(float) for name, table in tables.items()}


def bycatch_scenarios():
    some = {"only_scenarios": ["INCR_78", "INCR_78_R", "INCR_78_U"], "draws": 301}
    return numbers_of("maui", **some, calibration={"initial_total": None})


def bycatch_ages():
    return numbers_of("maui_age", age={"catchability": [0, 4e-5, 9e-5], "with_draws": False})


def mortality():
    rng = np.random.default_rng(0)
    ages = pd.DataFrame({"age": rng.geometric(0.4, 300), "group": np.repeat([*"abc"], 100)})
    # One group has no fish past the cut-off.
    ages.loc[ages.group == "b", "age"] = 1
    settings = {"columns": {"group": "group"}, "cutoff": 2, "resamples": 101}
    return numbers_of("swordfish_mortality", sample=ages, **settings)


def yields():
    stocks = per_recruit.Stock(np.linspace(0.1, 0.6, 7), 297, 0.1, -2.9, 385, None, 0.5, 25)
    given = root_finding.as_float_records(stocks, np.array([1, 5]), np.array([0.1, 0.2, 0.3]))
    sweep = jax.jit(per_recruit._sweep, static_argnums=3)
    return sweep(*given, current_placement().schedule)


def rows_of_stocks():
    stocks = per_recruit.Stock(np.linspace(0.1, 0.6, 700), 297, 0.1, -2.9, 385, 3.2, 0.5, 25)
    return evaluate(per_recruit.f_at_mean_weight, pd.DataFrame(stocks._asdict()), 2, 55)[:2]


def cohort():
    fleets, days = np.array([1.0, 20, 60, 400, 5000]), 24
    inputs = SimpleNamespace(
        fleets=fleets, fishing_share=0.7, life=SimpleNamespace(days=days), sizes=None
    )
    stock = Cohort(1e9, np.linspace(45, 70, 12), 40.0, 60.0, 0.002, 2.8, 2.0)
    cases = [(stock, Economics(price, 1e4, 4e3)) for price in (10.0, 25.0, 0.01)]
    found = searches.search_each(inputs, cases, 3e-3)
    money, seasons = cases[0][1], Season(*np.array(found[0].season))
    revenue = spread(sensitivity._revenue, seasons, stock, 3e-3, money, None, days=days)
    schedule = current_placement().schedule
    return (
        found,
        revenue,
        profit_surface(stock, fleets, 0.7, 3e-3, money, days=days, schedule=schedule),
    )


def swept_area():
    rng = np.random.default_rng(0)
    pairs = rng.uniform(size=7), rng.uniform(size=(7, 2))
    return spread(f_by_pair, pairs, *rng.uniform(1, 9, (2, 2, 5)))


@pytest.mark.parametrize(
    ("sweep", "memories"),
    [
        (bycatch_scenarios, [6_500_000, 150_000]),
        (bycatch_ages, [300_000]),
        (mortality, [450_000, 100_000]),
        (yields, [1300]),
        (rows_of_stocks, [4_000_000]),
        (cohort, [50_000, 10_000]),
        (swept_area, [250]),
    ],
)
def test_the_gpu_schedule_gives_the_same_answers(monkeypatch, sweep, memories):
    at_once, sizes = Schedule.at_once, []
    # The spy sees only what is traced.
    monkeypatch.setattr(compiled, "_folder", None)

    def spied(schedule, rows, **costs):
        sizes.append((rows, at_once(schedule, rows, **costs)))
        return sizes[-1][1]

    def answers(schedule):
        sizes.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Schedule, "at_once", spied)
            for module in (devices, sharding):
                patch.setattr(module, "schedule_of", lambda _: schedule)
            patch.setattr(root_finding, "scheduled", lambda f, *ends: f(*ends, schedule))
            return jax.tree.leaves(sweep())

    expected = answers(CPU)
    for memory in [10**9, *memories]:
        for found, wanted in zip(answers(Schedule(True, memory)), expected, strict=True):
            np.testing.assert_allclose(found, wanted, rtol=1e-10, atol=1e-13)
        if memory == 10**9:
            assert {rows - size for rows, size in sizes} == {0}
        else:
            assert any(rows % size for rows, size in sizes)


def test_another_year_of_effort_compiles_nothing():
    def run(first_year):
        fisheries_jax.run("maui", first_year=first_year, draws=9, only_scenarios=["M_SD"])
        fisheries_jax.run("maui_age", first_year=first_year)

    run(1971)
    with jax.no_tracing(True):
        run(1970)
