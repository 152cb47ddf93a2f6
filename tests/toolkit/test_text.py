from fisheries_jax.toolkit.text import columns, percent, scale_for, shortened


def test_a_small_risk_is_not_shown_as_none():
    shown = list(map(percent, [0, 0.004, 0.006, 0.996, 1]))
    assert shown == ["0%", "under 1%", "1%", "over 99%", "100%"]


def test_money_of_any_size():
    names = [scale_for(largest, "IDR")[1] for largest in (9e5, 3e6, 7e11)]
    assert names == ["IDR", "million IDR", "billion IDR"]


def test_long_names_stay_distinct_and_wide_letters_aligned():
    north, south = (shortened(f"{'Long name ' * 9}{side}") for side in ("north", "south"))
    assert (len(north), north != south) == (32, True)
    assert columns([["東海"], ["North"]]) == ["   東海", "  North"]
