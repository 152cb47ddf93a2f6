import pytest

from fisheries_jax import InputError
from fisheries_jax.toolkit.dates import DAYS, Calendar, day_of_year, month_number


@pytest.mark.parametrize(
    "text", ["09-05", "9-5", "5 September", "05-sep", "Sept. 5", " 2024-09-05 00:00:00"]
)
def test_forms_of_a_day(text):
    assert (day_of_year(text), DAYS[247]) == (247, "09-05")


@pytest.mark.parametrize("text", ["15-03", "04-31", "00-10", "5 Ju", "Mar-15", "3/4", "02-29"])
def test_what_is_no_day_or_might_be_another(text):
    with pytest.raises(InputError):
        day_of_year(text)


def test_months():
    texts = ["1", "09", "SEPT", "dec.", "0", "13", "ma", "Marzo"]
    assert list(map(month_number, texts)) == [1, 9, 9, 12, None, None, None, None]


def test_every_date_survives_a_round_trip():
    life = Calendar(day_of_year("07-19"), 365)
    for day, label in enumerate(life.labels(life.numbers), start=1):
        forms = label, life.name(day), life.name(day, short=True)
        assert set(map(life.day, forms)) == {day}
