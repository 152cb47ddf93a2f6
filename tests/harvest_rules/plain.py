"""One replicate of each kind of stock, a year at a time in plain floats."""

import math
from itertools import pairwise
from statistics import NormalDist

import numpy as np
from scipy.optimize import brentq


def error(cv, noise):
    variance = math.log(1 + cv**2)
    return math.exp(math.sqrt(variance) * noise - variance / 2)


def mammal(factor, status, years, noise, r=0.04, theta=1, cv=0.2, interval=4):
    """The last N/K, and the mean deaths over K."""
    total = 0
    for year in range(years):
        if year % interval == 0:
            least = math.exp(NormalDist().inv_cdf(0.2) * math.sqrt(math.log(1 + cv**2)))
            limit = status * error(cv, noise[0][year]) * least * r / 2 * factor
        grown = status + r * status * (1 - status**theta)
        deaths = min(grown, limit * max(0, 1 + 0.3 * noise[1][year]))
        status, total = grown - deaths, total + deaths
    return status, total / years


def advice(rule, x, year, index, last, rate, r, k, trigger):
    latest, u_msy = index[-1], r / 2
    trend = np.mean(index[-2:]) / np.mean(index[:3])
    if rule == "constant_catch":
        return x * r * k / 4
    if rule == "constant_f":
        return x * u_msy * latest
    if rule == "hockey_stick":
        return x * u_msy * latest * np.clip((latest / k - 0.1) / 0.3, 0, 1)
    if rule == "p_star":
        risk = np.interp(2 * latest / k, [0.1, 1, 1.5], [0, 0.45, 0.49])
        deviate = NormalDist().inv_cdf(risk) if risk else -math.inf
        return u_msy * latest * math.exp(deviate * math.sqrt(math.log(1 + x**2)))
    if rule == "two_over_three":
        return last * np.clip(trend, 0.8, 1.2) * (x if year == 0 else 1)
    g = rate / u_msy
    length = (2 * 65 + 3 * 25 * (1 + g)) / (5 + 3 * g)
    raw = last * trend * length / 35 * x if rule == "rfb" else latest * u_msy * x
    return raw * latest / trigger if latest < trigger else np.clip(raw, 0.7 * last, 1.2 * last)


def production(rule, x, years, noise, r=0.4, k=1000, start=300, lag=2):
    """Every metric of one replicate but risk3, which is across them."""
    survey, catch_noise, process = noise
    biomass, catch = [start] * (5 + lag), [r * start * (1 - start / k)] * (4 + lag)
    advised = catch[0]
    for year in range(years):
        index = [biomass[at] * error(0.3, survey[at]) for at in range(year, year + 5)]
        trigger = 1.4 * min(index) if year == 0 else trigger  # noqa: F821
        if year % (2 if rule in ("two_over_three", "rfb") else 1) == 0:
            rate = catch[year + 4] / biomass[year + 4]
            advised = advice(rule, x, year, index, advised, rate, r, k, trigger)
        now = biomass[-1]
        catch.append(min(advised * error(0.1, catch_noise[year]), 0.9 * now))
        biomass.append(
            max(0, now + r * now * (1 - now / k) - catch[-1]) * error(0.1, process[year])
        )
    c, before, after = (
        np.array(catch[-years:]),
        biomass[-years - 1 : -1],
        np.array(biomass[-years:]),
    )
    changes = [abs(a - b) / b if b else math.inf if a else 0 for a, b in pairwise(c)]
    return {
        **{f"p{level}": np.mean(after > level / 100 * k / 2) for level in (10, 50, 100)},
        "pnof": np.mean(c / before < r / 2),
        "sty": np.mean(c[:10] > r * k / 8),
        "lty": np.mean(c[-10:] > r * k / 8),
        "aavy": np.mean(changes) < 0.2,
        "risk1": np.mean(after < k / 4),
        "risk2": np.any(after < k / 4),
        "mean_catch": c.mean(),
        "final_status": after[-1] / k,
    }


def annual(rule, x, years, noise, rho, sd=0.6, h=0.6, m=0.06, weeks=25, r0=100_000, delay=1):
    unfished = spawners = r0 * math.exp(-m * weeks)
    catches, escapements = [], []
    for year in range(years):
        new = noise[0][year]
        deviation = new if year == 0 else rho * deviation + math.sqrt(1 - rho**2) * new  # noqa: F821
        s = spawners / unfished
        recruits = r0 * 4 * h * s / (1 - h + (5 * h - 1) * s) * math.exp(sd * deviation - sd**2 / 2)

        def caught(f, w=weeks, recruits=recruits):
            return recruits * f / (f + m) * (1 - math.exp(-(f + m) * w))

        f, w = x, weeks
        if "quota" in rule:
            quota = x if rule == "quota" else x * spawners * error(0.3, noise[1][year])
            f = 3 / weeks
            if caught(f) > quota:
                f = brentq(lambda f, quota=quota: caught(f) - quota, 0, f, xtol=1e-15)
        elif rule == "closure":
            f, w = 0.06, min(weeks, -math.log(x) / (0.06 * error(0.3, noise[2][year])) + delay)
        catches.append(caught(f, w))
        escapements.append(math.exp(-f * w))
        spawners = recruits * math.exp(-m * weeks - f * w)
    return {
        "mean_catch": np.mean(catches),
        "mean_escapement": np.mean(escapements),
        "escapement_risk": np.mean(np.array(escapements) < 0.4),
        "final_spawners": spawners,
    }
