"""Rounded days, other sizes of small fish, and F_max.

The two tables beside this file are the South Atlantic Fishery Management Council's (1985).
"""

from pathlib import Path

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError, datasets

LANDINGS = pd.read_csv(datasets.locate("builtin:swordfish/area_landings.csv"))
MONTHLY = pd.read_csv(datasets.locate("builtin:swordfish/monthly_indices.csv"))
SHARES = pd.read_csv(Path(__file__).with_name("percent_small_by_size.csv"))
# One cell is garbled in the scan, and the printed total implies it.
INDICES = pd.read_csv(Path(__file__).with_name("small_fish_by_size.csv")).fillna(0.27)
# Synthetic.
FISH = pd.DataFrame(
    [
        ("North", 2020, 1, 10, 20),
        ("North", 2020, 2, 40, 80),
        ("North", 2023, 1, 10, 20),
        ("North", 2023, 1, 20, 10),
        ("North", 2023, 3, 20, 10),
        ("North", 2023, 3, 40, 60),
    ],
    columns=["area", "year", "month", "weight_kg", "count"],
)
TOTALS = pd.DataFrame({"area": "North", "year": [2020, 2023], "landings_t": [34, 18]})


def run(**settings):
    return fisheries_jax.run("swordfish_closure", **settings)


def weighed(**settings):
    return fisheries_jax.run("closure", **{"weights": FISH, "small_weight": 20} | settings)


def from_the_start(result):
    return result.tables["choices"].query("choice == 'given'")


def test_the_sources_days_are_rounded_to_the_nearest(preset, published):
    result = preset("swordfish_closure")
    given = from_the_start(result)
    assert given.days_exact.tolist() == pytest.approx([28.93, 62.01, 56.64, 53.79], abs=0.005)
    assert "the given start needs 29, 62, 57, 54." in str(result)
    theirs = pd.read_csv(published / "swordfish/closure_days.csv")
    theirs["start"] = theirs.start_month.map("{:02}-01".format)
    both = theirs.merge(result.tables["closures"], on=["area", "start"], suffixes=("", "_whole"))
    matches = [(both.days_closed == both[c]).sum() for c in ("days_rounded", "days_closed_whole")]
    assert matches == [36, 23]


@pytest.mark.parametrize(
    ("pounds", "fish", "increase", "days"),
    [
        (25, [11_699, 16_316], 39.46, [42, 230, 93, 69]),
        (50, [33_751, 39_718], 17.68, [29, 62, 57, 54]),
        (70, [45_330, 50_562], 11.54, [22, 20, 44, 50]),
    ],
)
def test_the_sources_three_sizes(pounds, fish, increase, days):
    def at_size(table, by_size, column):
        rows = by_size[by_size.max_dressed_weight_lb == pounds]
        return table.drop(columns=column).merge(rows)[table.columns]

    landings = at_size(LANDINGS, SHARES, "percent_small")
    monthly = at_size(MONTHLY, INDICES, "small_fish_index")
    result = run(landings=landings, monthly=monthly, start="10-15")
    totals = result.tables["targets"][["base_small_fish", "small_fish"]].sum()
    assert totals.tolist() == pytest.approx(fish, abs=0.5)
    assert result.key_numbers["reduction_percent"] == pytest.approx(increase, abs=0.005)
    assert from_the_start(result).days_rounded.tolist() == days


def test_weights_worked_by_hand():
    result = weighed(start="01-01")
    indices = result.tables["indices"][:3]
    assert indices.small_fish_index.tolist() == pytest.approx([30, 0, 10])
    assert indices.landings_index.tolist() == pytest.approx([40 / 3, 0, 260 / 3])
    # Small fish doubled, so all of them are to be spared.
    assert from_the_start(result).days_closed.tolist() == [90]
    assert "at most 20 kg. The fish weighed are taken as the whole catch" in str(result)
    assert "North (Feb, Apr," in result.warnings[0]
    singly = FISH.loc[FISH.index.repeat(FISH["count"])].drop(columns="count")
    assert weighed(weights=singly).tables["closures"].equals(result.tables["closures"])
    assert weighed(small_weight=19).tables["targets"].percent_small.tolist() == [20]


def test_a_sample_is_raised_to_the_landings():
    result = weighed(landings=TOTALS, start="01-01")
    targets = result.tables["targets"].iloc[0]
    assert [targets.base_small_fish, targets.small_fish] == pytest.approx([200, 240])
    assert from_the_start(result).days_exact.tolist() == pytest.approx([31 * 8 / 30])


def test_a_closure_to_reach_f_max():
    result = run(f=0.4, f_max=0.3)
    calendar, choices = result.tables["closures"], result.tables["choices"]
    assert from_the_start(result).days_rounded.tolist() == [245, 217, 148, 101]
    assert calendar.landings_lost_percent.between(25 - 1e-9, 27).all()
    shortest = choices.query("choice == 'cheapest'").set_index("area").days_closed
    assert shortest.to_dict() == calendar.groupby("area").days_closed.min().to_dict()
    assert "give up 25.00% of its landings" in str(result) and "heapest" not in str(result)
    assert "no closure is needed" in str(run(f=0.2, f_max=0.3))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"small_weight": None}, "model.small_weight"),
        ({"small_weight": 20_000}, "run from 10 to 40"),
        ({"weights": FISH.assign(weight_kg=0)}, "row 1.*must be above 0"),
        ({"weights": FISH.assign(month=13)}, "from 1 to 12"),
        ({"monthly": MONTHLY}, "model.monthly or model.weights, not both"),
        ({"landings": TOTALS.assign(area="South")}, "no row for 'North' in 2023"),
        ({"landings": TOTALS.assign(year=[2019, 2023])}, "weights.* no row for 'North' in 2019"),
        ({"f": 0.4}, "model.f needs model.f_max"),
        ({"f": 0.4, "f_max": 0.3, "reduction_percent": 5}, "not both"),
        ({"weights": None, "landings": LANDINGS, "monthly": MONTHLY}, "needs model.weights"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        weighed(**settings)
