"""The cohort in plain Python, one day at a time. It shares no code with the package."""

from math import exp

SHRIMP = (1.997e9, 2.16, 42.875, 2.55, 0.0024, 2.635, 0.0)
MONEY = (10.0, 261_300.0, 356_100 / 265, 0.085)


def season(
    cohort,
    vessels,
    vessel_days,
    opens,
    closes,
    rate,
    money,
    fishing="effort",
    least=0,
    factor=lambda length: 1,
):
    """Catch, profit, present value, and the biomass at the close."""
    number, m, l_inf, k, a, b, length = cohort
    price, vessel_cost, day_cost, delta = money
    effort = vessel_days / (closes - opens + 1)
    catch, revenue, value = 0.0, 0.0, -vessel_cost * vessels
    for day in range(1, closes + 1):
        length = l_inf - (l_inf - length) * exp(-k / 365)
        f = rate * effort if fishing == "effort" else rate / 365
        f *= day >= opens and length >= least
        z = f + m / 365
        after = number * exp(-z)
        caught = (number - after) * f / z if fishing == "effort" else f * after
        number, tonnes = after, caught * a * length**b / 1e6
        catch += tonnes
        revenue += (sold := 1000 * price * factor(length) * tonnes)
        value += (sold - day_cost * effort * (day >= opens)) * exp(-delta * day / 365)
    profit = revenue - day_cost * vessel_days - vessel_cost * vessels
    return catch, profit, value, number * a * length**b / 1e6
