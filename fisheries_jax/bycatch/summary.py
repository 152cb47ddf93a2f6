"""The words that the analyses share."""

from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.text import amount

RATE = "A rate is captures per animal for each metre of net per km²."


def of_draws(share: float) -> str:
    return f"{amount(100 * share, digits=2)}% of draws"


def growth_warnings(s: Settings) -> list[str]:
    drawn = s.max_growth_range
    if not drawn or min(drawn) <= s.max_growth <= max(drawn):
        return []
    return [
        f"model.max_growth={s.max_growth:g} is outside model.max_growth_range={drawn}. "
        "The draws take λ from the range; set it too."
    ]


def growth_words(s: Settings) -> str:
    low, high = s.max_growth_range or [s.max_growth] * 2
    if low < high:
        return f"λ from {low:g} to {high:g}"
    return f"λ exactly {low:g} (model.max_growth_range gives it a range)"
