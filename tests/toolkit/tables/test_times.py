from datetime import datetime

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables.batch import Batch
from fisheries_jax.toolkit.tables.times import TimeReader


def read(*cells, zone="UTC", day_first=None):
    reader, column = TimeReader(zone, day_first), pl.Series(cells, dtype=pl.String)
    values = reader.read(Batch("f", {}, column.to_frame(), range(2, 99)), column).values
    reader.finish()
    return values.cast(pl.Datetime("ms")).to_list()


@pytest.mark.parametrize(
    "cell",
    [
        "2019-06-20 14:05:00",
        "2019-06-20T14:05:00.000Z",
        "2019-06-20T16:05+02:00",
        "2019-06-20 10:35:00 -0330",
        "2019-06-21 02:05:00+12",
        "2019/6/20 14:05 UTC",
        "20190620T140500",
        "20190620 14:05",
        " 20.06.2019  14:05 ",
        "6/20/2019 2:05 PM",
        "20/06/2019 02:05:00 p. m.",
        "20-JUN-19 14:05",
        "20 June 2019 14:05",
        "Jun 20, 2019, 2:05 pm",
        "20JUN2019:14:05:00",
        "2019-06-20 14:05:00 +0000 UTC",
        "2019-06-21 02:05:00 +1200 NZST",
        "2019-06-21T02:05:00+12:00[Pacific/Auckland]",
        "2019-06-20 23:05 JST",
        "Thu, 20 Jun 2019 14:05:00 GMT",
        "20-JUN-19 02.05.00.000000 PM",
        "20 juin 2019 14h05",
        "20 de junio de 2019 14:05",
        "2019年6月20日 14:05",
        "20190620 1405",
        "20190620_140500",
        "20/6/2019 1405",
        "Thu Jun 20 14:05:00 UTC 2019",
        "Thu Jun 20 2019 16:05:00 GMT+0200 (Central European Summer Time)",
        "14:05 20/06/2019",
        "'2019-06-20 14:05",
        "2019-06-20-14.05.00.000000",
        "June 20th, 2019 14:05",
        "20/06/2019 - 14:05 hrs",
        "2019/06/20 14:05:00:000",
        "2019年6月20日 14時05分",
        "20062019 1405",
        "201906201405",
        "20190620140500",
        "1561039500",
        "1561039500.0",
        "1.5610395e+12",
        "1561039500000000",
        "1561039500000000000",
        "43636.586806",
        "43636,586806",
    ],
)
def test_one_moment_however_written(cell):
    moment = datetime(2019, 6, 20, 14, 5)
    assert read(cell) == [moment]
    assert read("2019-06-20 14:05:00", cell) == [moment] * 2


@pytest.mark.parametrize(
    "cell",
    [
        "2019-02-30 10:00",
        "2019-06-20 14:05 EST",
        "2019-06-20 13:00 AM",
        "58654.5",
        "171.5",
        "-1561039500",
        "20191320",
        "inf",
        "",
    ],
)
def test_what_is_not_certain_is_not_read(cell):
    assert read(cell) == [None]


def test_midnight_and_noon():
    found = read("2019-06-20 12:10 AM", "2019-06-20 12:10 PM", "2019-06-19 24:00", "2019-06-20")
    assert [f"{time:%d %H:%M}" for time in found] == ["20 00:10", "20 12:10", *["20 00:00"] * 2]


@given(
    st.lists(st.datetimes(datetime(1970, 1, 1), datetime(2068, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%d-%m-%y %I:%M:%S %p"]),
)
def test_times_come_back(times, layout):
    cells = [time.strftime(layout) for time in times]
    assert read(*cells, day_first=True) == [time.replace(microsecond=0) for time in times]


def test_the_order_of_day_and_month_is_never_guessed():
    with pytest.raises(InputError, match="row 3: the date '05/06/2019' could have"):
        read("05/05/2019 10:00", "05/06/2019 10:00")
    assert read("05/06/2019 10:00", day_first=False)[0].month == 5
    assert read("05/06/2019 10:00", "13/06/2019 10:00")[0].month == 6
    with pytest.raises(InputError, match=r"row 2.* day first, but .*row 3.* month first"):
        read("13/06/2019 10:00", "06/13/2019 10:00")
    with pytest.raises(InputError, match=r"month first, but model\.day_first=true"):
        read("06/13/2019 10:00", day_first=True)


def test_local_times_follow_the_clocks():
    cells = ["2019-11-03 00:30", "2019-11-03 01:30", "2019-11-03 02:30", "2019-11-03 01:30Z"]
    found = read(*cells, zone="America/New_York")
    assert [time and time.hour for time in found] == [4, None, 7, 1]
