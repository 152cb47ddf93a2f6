"""The words that the analyses share."""

from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.result import Result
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
        return f"its greatest yearly growth, λ, from {low:g} to {high:g}"
    return f"its greatest yearly growth, λ, exactly {low:g}"


def prose(result: Result) -> list[str]:
    """The printed sentences that follow the answer, without the tables among them."""
    lines = result.headline[1 + len(result._answer) :]
    return [line for line in lines if line and not line.startswith(" ") and line != RATE]
