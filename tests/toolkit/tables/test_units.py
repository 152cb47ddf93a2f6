import pytest

from fisheries_jax import InputError
from fisheries_jax.toolkit.tables import Column
from fisheries_jax.toolkit.tables.units import conversion

AGE = Column("age", kind="size", dimension="time", unit="years")
LENGTH = Column("length", kind="size", dimension="length", unit="cm")
CATCH = Column("catch", kind="amount", dimension="mass", unit="t")
NET = Column("effort", kind="amount", dimension="length", unit="km")
EXTENT = Column("area_km2", kind="amount", dimension="area", unit="km2")
COUNT = Column("count", kind="count", dimension="number")
RATE = Column("k", dimension="rate", unit="years")
FACTORS = [
    (AGE, 1 / 12, ["Age (months)", "age_mo", "Edad en meses", "AgeMonths", "Alter [Monate]"]),
    (AGE, 1, ["age", "Age (y)", "age_yrs", "Age (otolith)", "Âge (ans)"]),
    (LENGTH, 0.1, ["length_mm", "LengthMM", "Length in mm", "TL (mm, fresh)"]),
    (LENGTH, 1, ["length", "Length (fork)", "Length in cm"]),
    (CATCH, 1e-3, ["catch_kg", "Catch (Kg)", "catch (kg/year)"]),
    (CATCH, 1e3, ["Catch ('000 t)", "catch (x1,000 t)", "Catch (10³ t)", "Captura (miles de t)"]),
    (CATCH, 1e3, ["catch_kt", "Catch (thousands)", "Catch (million kg)", "catch (10^6 kg)"]),
    (NET, 1, ["Effort (km of net)", "net_km", "Effort (1000 m)"]),
    (EXTENT, 0.01, ["Area (ha)"]),
    (EXTENT, 1, ["Area (km²)", "area_km2", "Area (sq. km)", "Area (km^2)"]),
    (COUNT, 1e3, ["Number ('000)", "n_thousands", "N (000s)"]),
    (COUNT, 0.01, ["Frequency (%)"]),
    (RATE, 12, ["K (per month)", "k (1/month)", "K (month-1)"]),
    (RATE, 1, ["k_per_year", "K (yr⁻¹)", "K", "k (/y)"]),
]


@pytest.mark.parametrize(("column", "factor", "headers"), FACTORS)
def test_exact_conversions(column, factor, headers):
    found = {header: conversion(header, column)[0] for header in headers}
    assert found == pytest.approx(dict.fromkeys(headers, factor))


@pytest.mark.parametrize(
    ("column", "header"),
    [
        (AGE, "Age (days)"),
        (AGE, "age_weeks"),
        (AGE, "Age (m)"),
        (LENGTH, "Length (kg)"),
        (CATCH, "Catch (%)"),
        (CATCH, "Catch (kg/tow)"),
        (NET, "effort_days"),
        (NET, "Effort (km h)"),
        (NET, "Effort (panels)"),
        (NET, "Effort (miles)"),
        (COUNT, "Number (kg)"),
        (RATE, "K (per day)"),
    ],
)
def test_other_units_are_refused(column, header):
    with pytest.raises(InputError):
        conversion(header, column)


def test_a_conversion_is_told_and_recorded(read_as):
    values, warnings = read_as("sample", "Age (months),n~12,9~36,5~84,1")
    assert values["age"] == [1, 3, 7]
    assert "'Age (months)' was converted to years" in warnings
    assert read_as.table.reading.units == {"age": "months, converted to years"}


@pytest.mark.parametrize("unit", ["seasons", "half-years", "kuukautta"])
def test_an_age_in_an_unknown_unit_is_warned_of(read_as, unit):
    assert f"{unit!r} is not a known unit" in read_as("sample", f"Age ({unit}),n~1,9~2,5")[1]
    assert read_as("sample", "Age (otolith),n~1,9~2,5")[1] == ""


def test_brackets_that_say_it_is_something_else(read_as):
    rows = "~2001,5,1~2002,6,2"
    assert "and not its error" in read_as("series", "year,catch,Index (SE)" + rows)[1]
    assert read_as("series", "year,Catch (log books),Index (log-normal)" + rows)[1] == ""
    with pytest.raises(InputError, match="logarithms"):
        read_as("series", "year,catch,index (log10)" + rows)


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Catches in thousand tonnes", "kt"),
        ("Table 2 ('000 t)", "kt"),
        ("# Units: kg", "kg"),
        ("Capturas en libras de pescado", "lb"),
        ("Hake from 1000 stations, in metric tons", None),
        ("Catches in pound nets", None),
        ("CPUE (kg/h)", None),
    ],
)
def test_another_unit_in_a_title_is_warned_of(read_as, title, unit):
    warnings = read_as("series", f"{title}~year,catch,index~2001,5,1~2002,6,2")[1]
    assert f"the text above it says {unit}." in warnings if unit else warnings == ""


def test_a_density_is_no_number_of_animals():
    with pytest.raises(InputError, match="must hold numbers"):
        conversion("abundance (per km2)", Column("abundance", kind="amount", dimension="number"))
