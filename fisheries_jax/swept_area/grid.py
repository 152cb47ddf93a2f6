"""From positions to cells, their c-squares, and ICES rectangles."""

import numpy as np
import polars as pl

from fisheries_jax.swept_area.settings import Settings

SLACK = 1e-9
"""In cells, and in knots. Enough to undo the rounding of a decimal, far below any instrument."""
CELL = ["year", "row", "column"]
C_SQUARE_MINUTES = (600, 300, 60, 30, 6, 3, 0.6, 0.3, 0.06, 0.03)
"""Each halves the one before it, or adds a decimal place."""

_LATITUDE, _LONGITUDE = pl.col("latitude"), pl.col("longitude")
# ICES leaves out I, and its A has only the four degrees from 44° W.
_LETTERS = "ABCDEFGHJKLM"
_FIRST_LETTER_WEST, _FIRST_ROW_NORTH = -50, 36


def cell_places(settings: Settings) -> dict[str, pl.Expr]:
    """The row and column, counted from 0° N, 0° E."""
    per_degree = 60 / settings.cell_minutes
    quarter = round(90 * per_degree)

    def floor(degrees: pl.Expr) -> pl.Expr:
        return (degrees * per_degree + SLACK).floor().cast(pl.Int32)

    def mirrored(degrees: pl.Expr, cells: int) -> pl.Expr:
        outwards = floor(degrees.abs()).clip(upper_bound=cells - 1)
        return pl.when(degrees < 0).then(-1 - outwards).otherwise(outwards)

    if settings.c_squares:
        east = _LONGITUDE - 360 * (_LONGITUDE > 180) + 360 * (_LONGITUDE < -180)
        return {"row": mirrored(_LATITUDE, quarter), "column": mirrored(east, 2 * quarter)}
    return {
        "row": floor(_LATITUDE).clip(upper_bound=quarter - 1),
        "column": (floor(_LONGITUDE) + 2 * quarter) % (4 * quarter) - 2 * quarter,
    }


def c_squares(row: np.ndarray, column: np.ndarray, minutes: float) -> list[str]:
    """The codes of the cells in these rows and columns."""
    places, halved = divmod(C_SQUARE_MINUTES.index(minutes), 2)
    sizes = pl.DataFrame({"a": np.maximum(row, -1 - row), "o": np.maximum(column, -1 - column)})
    quadrant = pl.Series(np.where(column < 0, np.where(row < 0, 5, 7), np.where(row < 0, 3, 1)))
    a, o = (pl.col(name) // (1 + halved) for name in "ao")
    parts = [pl.lit(1000 * quadrant) + 100 * (a // 10**places) + o // 10**places]
    for power in reversed(range(places)):
        north, east = a // 10**power % 10, o // 10**power % 10
        parts.append(100 * (1 + 2 * (north // 5) + east // 5) + 10 * north + east)
    if halved:
        parts.append(1 + 2 * (pl.col("a") % 2) + pl.col("o") % 2)
    return sizes.select(pl.concat_str(parts, separator=":")).to_series().to_list()


def rectangle_at() -> pl.Expr:
    """A number for the ICES rectangle of each position."""
    row = (2 * (_LATITUDE - _FIRST_ROW_NORTH) + SLACK).floor() + 1
    return (360 * row + (_LONGITUDE + SLACK).floor() % 360).cast(pl.Int32)


def rectangle_named(codes: pl.Series) -> pl.Series:
    """The same number from a code such as 37F3, or null."""
    text = codes.cast(pl.String).str.strip_chars().str.to_uppercase()
    # A spreadsheet takes 37E3 for 37,000, and may show it as 3.70E+04.
    spoilt = {
        form: f"{row:02}E{degree}"
        for row in range(10, 100)
        for degree in range(10)
        for number in [row * 10**degree]
        for form in (str(number), f"{number}.0", f"{number:.2E}", f"{number:.1E}")
    }
    found = text.replace(spoilt).str.extract_groups(rf"^(\d\d?)([{_LETTERS}])(\d)$").struct.unnest()
    row, letter, degree = found
    west = {each: _FIRST_LETTER_WEST + 10 * i + 6 * (i == 0) for i, each in enumerate(_LETTERS)}
    east = letter.replace_strict(west, default=None, return_dtype=pl.Int32) + degree.cast(pl.Int32)
    return 360 * row.cast(pl.Int32) + east % 360
