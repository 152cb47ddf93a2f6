from fisheries_jax.toolkit.text import (
    ROUGH,
    SHORT,
    Format,
    aligned,
    columns,
    percent,
    scale_for,
    shortened,
    titled,
)


def test_a_small_risk_is_not_shown_as_none():
    shown = list(map(percent, [0, 0.004, 0.006, 0.996, 1]))
    assert shown == ["0%", "under 1%", "1%", "over 99%", "100%"]


def test_money_of_any_size():
    names = [scale_for(largest, "IDR")[1] for largest in (9e5, 3e6, 7e11)]
    assert names == ["IDR", "million IDR", "billion IDR"]


def test_long_names_stay_distinct_and_wide_letters_aligned():
    north, south = (shortened(f"{'Long name ' * 9}{side}") for side in ("north", "south"))
    assert (len(north), north != south) == (32, True)
    assert columns([["東海"], ["North"]]) == ["  東海", "  North"]
    assert columns([["東海", "1"], ["North", "2"]]) == ["  東海    1", "  North   2"]


def test_a_format_shows_numbers_spans_and_gaps():
    nan = float("nan")
    assert Format(2).texts([1234.5, -0.001, nan], "none") == ["1,234.50", "0.00", "none"]
    assert Format(down=True).text(0.99999) == "0.9999"
    assert [ROUGH.span(0.12345, float("inf")), ROUGH.span(nan, nan)] == ["0.123 to inf", ""]


def test_the_ends_of_a_span_differ_or_it_is_not_shown():
    assert ROUGH.span(499.96, 500.04) == "499.96 to 500.04"
    assert Format(2).span(0.5212, 0.5238) == "0.521 to 0.524"
    assert Format(2).span(0.3, 0.1 + 0.2) == ROUGH.span(0, 0) == ""
    assert [ROUGH.extent(2, 2), ROUGH.extent(2, 3)] == ["2", "2 to 3"]


def test_headlines():
    assert [titled(title, "yield") for title in ("cod", None)] == ["cod: yield", "Yield"]
    assert aligned({"Age": ["1", "10"], "F": ["0.25", ""]}) == [
        "  Age      F",
        "    1   0.25",
        "   10",
    ]


def test_an_estimate_takes_the_digits_of_its_interval():
    assert (SHORT.to_tell(1.01, 1.04).text(1.024), SHORT.span(1.01, 1.04)) == (
        "1.02",
        "1.01 to 1.04",
    )
