"""Times of day, and moments that are written as one number. All are in milliseconds."""

from enum import IntEnum

import polars as pl

from fisheries_jax.toolkit.tables.zones import offsets

DAY = 86_400_000

_CLOCK = (
    r"(?i)^(?:(?:[T_:]|\s+)(?<hour>\d\d?)[:h.]?(?<minute>\d\d)"
    r"(?:[:.]?(?<second>\d\d(?:[.,]\d+)?))?\s*(?:(?<half>[AP])\.?\s?M\.?)?\s*(?<zone>[A-Z]{1,4})?"
    r"\s*(?:(?<sign>[-+])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?(?:\s*[\[(]?[A-Z][\w/]*[\])]?)?)?"
    r")?\s*$"
)
# 1980 and 2040. Within them, no two ways of counting time give the same number.
_SECONDS = 315_532_800, 2_208_988_800
_EXCEL_1970 = 25_569
# Of a column's numbers. Fewer may be slips.
_TELLING = 0.1


class Form(IntEnum):
    """How a column of numbers gives the time of day. More rows can only show a later one."""

    HOURS = 0
    DAY_FRACTION = 1
    HOURS_POINT_MINUTES = 2
    DECIMAL_HOURS = 3
    HHMM = 4
    HHMMSS = 5


class Stamp(IntEnum):
    """How a moment of ten or twelve digits is written. More rows can only show a later one."""

    FULL_YEAR = 0
    SHORT_YEAR = 1
    COUNT = 2


def read_stamps(text: pl.Series) -> pl.DataFrame:
    """Whether each has such digits, and its clock as 2019062014 and as 1906201405 are written."""
    digits = pl.col("text").str.extract(r"^\s*(\d{9,12})(?:[.,]0*)?\s*$")
    # A number has lost the zero of a year such as 09.
    even = digits.str.zfill(digits.str.len_bytes() + digits.str.len_bytes() % 2)
    century = pl.when(even >= "80").then(pl.lit("19")).otherwise(pl.lit("20"))

    def clock(stamp: pl.Expr) -> pl.Expr:
        whole = stamp.str.pad_end(14, "0")
        read = whole.str.to_datetime("%Y%m%d%H%M%S", time_unit="ms", strict=False).dt.epoch("ms")
        return pl.when(read.is_between(1000 * _SECONDS[0], 1000 * _SECONDS[1])).then(read)

    return text.to_frame("text").select(
        fits=digits.is_not_null(), full=clock(even), short=clock(century + even)
    )


def stamp_of(fitting: int, full: int, short: int) -> Stamp:
    """From how many numbers there are, and how many each way can read. Few seconds make a date."""
    if max(full, short) <= (1 - _TELLING) * fitting:
        return Stamp.COUNT
    return Stamp.SHORT_YEAR if short > full else Stamp.FULL_YEAR


def read_clocks(texts: pl.Series, own_zone: str) -> pl.DataFrame:
    """The time of day and the stated offset from UTC, for the texts that can be read.

    Each starts with what parted it from its date.
    """

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    half, hour, minute, second = pl.col("half"), *map(number, ("hour", "minute", "second"))
    possible = (minute < 60) & (second < 61) & (number("hours") <= 14) & (number("minutes") < 60)
    seconds = 60 * minute + second
    possible &= pl.when(half.is_null()).then(3600 * hour + seconds <= 86_400).otherwise(hour <= 12)
    afternoon = (half.str.to_uppercase() == "P").cast(pl.Float64)
    seconds += 3600 * pl.coalesce(hour % 12 + 12 * afternoon, hour)
    named = pl.col("zone").str.to_uppercase().replace_strict(offsets(own_zone), default=None)
    possible &= pl.col("zone").is_null() | named.is_not_null()
    sign = pl.when(pl.col("sign") == "-").then(-1).when(pl.col("sign") == "+").then(1)
    offset = sign * 60_000 * (60 * number("hours") + number("minutes"))
    texts = texts.filter(texts.str.contains(_CLOCK))
    return (
        texts.str.extract_groups(_CLOCK)
        .struct.unnest()
        .with_columns(text=texts)
        .filter(possible)
        .select(
            "text",
            time_of_day=(1000 * seconds).round().cast(pl.Int64),
            offset=pl.coalesce(offset, named).cast(pl.Int64),
        )
    )


def as_numbers(text: pl.Series) -> pl.Series:
    """Null for all but plain numbers that have no sign."""
    numbers = (
        text.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    )
    return numbers.set(~numbers.is_between(0, 1e19).fill_null(False), None)


def read_moments(numbers: pl.Series) -> pl.DataFrame:
    """The clock and its offset, from time since 1970, Excel's days, or 202107010630."""
    number = pl.col("number")
    # Excel's fractions are rounded, and no ping is timed more finely than a second.
    excel = ((number - _EXCEL_1970) * 86_400).round()
    seconds = [number / per_second for per_second in (1, 1e3, 1e6, 1e9)]
    epoch = pl.coalesce(pl.when(s.is_between(*_SECONDS)).then(1000 * s) for s in seconds)
    frame = numbers.to_frame("number").with_columns(
        epoch=epoch.round().cast(pl.Int64),
        excel=pl.when(excel.is_between(*_SECONDS)).then(1000 * excel).cast(pl.Int64),
        compact=pl.lit(None, pl.Int64),
    )
    for digits in (8, 10, 12, 14):
        fits = numbers.is_between(195 * 10 ** (digits - 3), 21 * 10 ** (digits - 2))
        if (fits := fits & (numbers % 1 == 0)).any():
            text = numbers.set(~fits, None).cast(pl.Int64).cast(pl.String).str.pad_end(14, "0")
            stamps = text.str.to_datetime("%Y%m%d%H%M%S", time_unit="ms", strict=False)
            # Ten digits are also seconds up to the 2030s, of which few would make a date.
            if digits != 10 or stamps.count() > (1 - _TELLING) * numbers.count():
                frame = frame.with_columns(pl.col("compact").fill_null(stamps.dt.epoch("ms")))
    return frame.select(
        clock=pl.coalesce("compact", "excel", "epoch"),
        offset=pl.when(pl.col("compact").is_null() & pl.col("epoch").is_not_null()).then(
            pl.lit(0, pl.Int64)
        ),
    )


def form_of(text: pl.Series, numbers: pl.Series) -> Form:
    """The first that explains these numbers, which are all below 240,001."""

    def many(rows: pl.Series) -> bool:
        return rows.sum() > _TELLING * numbers.count()

    digits = (
        text.str.strip_chars().str.extract(r"^(\d+)").str.len_chars().set(numbers.is_null(), None)
    )
    if many((digits > 4) | (numbers > 2400)):
        return Form.HHMMSS
    if many((digits > 2) | (numbers > 24)):
        return Form.HHMM
    if not (numbers % 1 > 0).any():
        return Form.HOURS
    if not many(numbers > 1):
        return Form.DAY_FRACTION
    hundredths = (100 * (numbers % 1)).round(6)
    is_decimal = many((hundredths >= 60) | (hundredths % 1 > 0))
    # Half hours alone are 6.5, and ten to the hour would come with other minutes.
    if is_decimal or hundredths.drop_nulls().is_in([0.0, 25.0, 50.0]).all():
        return Form.DECIMAL_HOURS
    return Form.HOURS_POINT_MINUTES


def time_of_day(numbers: pl.Series, form: Form) -> pl.Series:
    """Null where a number is no time of day in that form."""
    number = pl.col("number")
    if form in (Form.HOURS, Form.DECIMAL_HOURS, Form.DAY_FRACTION):
        seconds = (number * (86_400 if form == Form.DAY_FRACTION else 3600)).round()
    else:
        scale = {Form.HOURS_POINT_MINUTES: 10_000, Form.HHMM: 100, Form.HHMMSS: 1}[form]
        packed = (number * scale).round(3)
        minute, second = packed // 100 % 100, packed % 100
        possible = (minute < 60) & (second < 60) & ((form == Form.HHMMSS) | (second == 0))
        seconds = pl.when(possible).then(3600 * (packed // 10_000) + 60 * minute + second)
    milliseconds = pl.when(seconds <= 86_400).then(1000 * seconds).round().cast(pl.Int64)
    return numbers.to_frame("number").select(milliseconds).to_series()
