"""What of a preset reaches another stock, and what the user is told."""

import re
from pathlib import Path

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load

CASES = Path(__file__).parents[2] / "cases"
RELEASED = Path(__file__).parents[2] / "released"
ESTIMATES = {"given_r", "given_k", "catchability"}


def study(model, **changes):
    built = build(load(str(model)).overridden(changes))
    return built.settings, built.loan.warnings()


def named(warnings):
    return set(re.findall(r"\w[\w.]*\w", " ".join(warnings)))


def test_a_copy_keeps_the_currency_of_its_own_price_and_is_not_led_to_the_presets_estimates():
    result = fisheries_jax.run(CASES / "own_currency.yaml")
    assert result.settings["currency"] == "USD"
    fits = result.tables["fits"].set_index("method")
    assert "given" not in fits.index
    assert fits.effort_max_rent["dynamic"] == pytest.approx(5977, abs=0.5)
    assert named(result.warnings) >= ESTIMATES
    assert not named(text for text in result.warnings if "checked" in text) & ESTIMATES


def test_a_presets_estimates_under_checked_are_used_and_said_to_be_its():
    settings, (warning,) = study(CASES / "checked_advice.yaml")
    assert (settings.given_r, settings.catchability) == (2.3171, 0.000187)
    assert "shrimp_schaefer preset's figures for its own stock: given_r, given_k, catcha" in warning
    assert (
        "own stock: ranges.natural_mortality." in study(RELEASED / "swordfish/checked.yaml")[1][-1]
    )


def test_what_qualifies_a_copys_own_value_is_not_challenged():
    settings, warnings = study(CASES / "own_exponent.yaml")
    assert settings.growth.b == 3
    assert not named(warnings) & {"growth.b", "length_unit", "weight_unit"}
    assert "currency" not in named(study(RELEASED / "shrimp/own.yaml")[1])
    assert study(RELEASED / "swordfish_mortality/own.yaml", temperature=20)[0].length_unit == "cm"


def test_what_the_user_never_saw_is_not_taken_for_theirs():
    settings, warnings = study("shrimp_schaefer", data="mine.csv", price=4500, effort_cost=150)
    assert (settings.currency, settings.given_r, settings.title, warnings) == (None, None, None, [])
    settings, warnings = study("swordfish", growth={"l_inf": 78, "k": 0.2, "t0": 0, "a": 1e-5})
    assert settings.growth.w_inf is None
    assert "growth.b" in named(warnings)


def test_a_given_value_is_the_users_even_if_it_is_the_presets():
    settings, warnings = study("shrimp_schaefer", data="x.csv", given_r=2.3171, given_k=11585.5)
    assert (settings.given_r, warnings) == (2.3171, [])


def test_the_rest_of_a_group_is_named_unless_it_has_no_effect():
    own = {"catchability": {"min": 0.1}, "availability": {"value": 1}}
    (warning,) = study("illex", data="x.csv", natural_mortality={"points": 5}, **own)[1]
    assert warning.endswith(": quotas, weeks, catchability.max, natural_mortality, risk_policy.")


def test_a_trial_on_the_presets_own_stock_keeps_everything():
    for changes in ({"natural_mortality": 0.2}, {"growth": {"k": 0.1054}}):
        settings, warnings = study("swordfish", **changes)
        assert (settings.title, settings.present.mean_weight[0], warnings) == ("Swordfish", 68, [])


def test_a_saved_run_of_a_preset_lends_no_more_than_the_preset():
    settings, _ = study(RELEASED / "shrimp_schaefer/preset.json", data="mine.csv")
    assert (settings.series, settings.given_r, settings.source) == ("mine.csv", None, None)


def test_a_populations_history_holds_for_its_own_areas_alone():
    areas = pd.DataFrame({"area": [40, 41, 42, 45], "area_km2": 5000, "abundance": 30})
    settings, warnings = study("maui", areas=areas)
    assert (settings.first_year, len(settings.scenarios)) == (1970, 9)
    assert named(warnings) >= {"first_year", "adjustments", "scenarios.INCR_78.rate"}
    with pytest.raises(InputError, match=r"(?s)model.abundance.cv: .* left out: abundance, scenar"):
        study("maui", areas=areas.assign(area=list("ABCD")), preset_areas=list("ABCD"))


def test_a_study_file_that_relies_on_an_earlier_default_keeps_it_and_says_so(tmp_path):
    (tmp_path / "old.yaml").write_text("method: swept_area\npings: x.csv\n")
    stored = load(str(tmp_path / "old.yaml"))
    assert stored.settings["fished_fraction"] == "0.01 to 0.2 by 0.01"
    assert "has no fished_fraction, so that is 0.01 to 0.2" in stored.warnings[0]
