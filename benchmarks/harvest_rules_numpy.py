"""The seven rules for a Schaefer stock in NumPy, as someone who cared for speed would write them.

Errors are drawn once, all of a rule's parameters step together on as many replicates as keep the
arrays in the cache, scores are kept as it goes, and advice is worked out only when it is renewed.
"""

from collections import deque

import numpy as np
from scipy.special import ndtri

R, K, START, TRIGGER, LAG = 0.4, 1000.0, 300.0, 250.0, 2
CV = {"process": 0.1, "survey": 0.3, "catch": 0.1}
MSY, U_MSY, B_MSY, TIE = R * K / 4, R / 2, K / 2, 1e-9


def _advice(rule, x, year, seen, last, rate):
    index = seen[4]
    if rule == "constant_catch":
        return x * MSY
    if rule == "constant_f":
        return x * U_MSY * index
    if rule == "hockey_stick":
        return x * U_MSY * index * np.clip((index - 0.1 * K) * (1 / (0.3 * K)), 0, 1)
    if rule == "p_star":
        risk = np.interp(index, np.array([0.1, 1, 1.5]) * B_MSY, [0, 0.45, 0.49])
        return U_MSY * index * np.exp(np.sqrt(np.log1p(x * x)) * ndtri(risk))
    if rule == "chr":
        advice = x * U_MSY * index
    else:
        trend = 1.5 * (seen[3] + index) / (seen[0] + seen[1] + seen[2])
        if rule == "two_over_three":
            return last * np.clip(trend, 0.8, 1.2) * (x if year == 0 else 1)
        g = rate * (1 / U_MSY)
        advice = last * trend * (205 + 75 * g) / (5 + 3 * g) * (x / 35)
    steady = np.minimum(np.maximum(advice, 0.7 * last), 1.2 * last)
    return np.where(index < TRIGGER, advice * index * (1 / TRIGGER), steady)


def _block(rule, x, past, survey, catch_error, process):
    years, shape = len(survey), (len(x), past.shape[1])
    biomass, resting = np.full(shape, START), R * START * (1 - START / K)
    seen, rates = deque(START * past, 5 + LAG), deque([resting / START] * LAG, LAG)
    advice = last = resting
    counts = {
        name: np.zeros(shape, np.uint8)
        for name in ["p10", "p50", "p100", "pnof", "sty", "lty", "risk1"]
    }
    total, change, low = np.zeros(shape), np.zeros(shape), np.zeros((years, len(x)))
    for year in range(years):
        seen.append(biomass * survey[year] if rule != "constant_catch" else 0)
        if year % 2 == 0 or rule not in ("two_over_three", "rfb"):
            advice = _advice(rule, x, year, seen, advice, rates[0])
        catch = np.minimum(advice * catch_error[year], 0.9 * biomass)
        counts["pnof"] += (catch < U_MSY * (1 - TIE) * biomass).view(np.uint8)
        if rule == "rfb":
            rates.append(catch / biomass)
        grown = biomass * (-R / K)
        grown += 1 + R
        grown *= biomass
        grown -= catch
        grown *= process[year]
        biomass = np.maximum(grown, 0, out=grown)
        for name, level in (("p10", 0.1), ("p50", 0.5), ("p100", 1)):
            counts[name] += (biomass > (level + TIE) * B_MSY).view(np.uint8)
        if year < 10 or year >= years - 10:
            counts["sty" if year < 10 else "lty"] += (catch > (0.5 + TIE) * MSY).view(np.uint8)
        is_low = (biomass < (0.25 - TIE) * K).view(np.uint8)
        counts["risk1"] += is_low
        low[year] = is_low.sum(axis=1, dtype=np.uint16)
        total += catch
        if year:
            step = np.abs(catch - last)
            step /= catch
            change += np.fmax(step, 0, out=step)
        last = catch
    scores = {name: n / (10 if name in ("sty", "lty") else years) for name, n in counts.items()}
    scores |= {
        "aavy": (change / (years - 1) < 0.2 - TIE) * 1.0,
        "risk2": (counts["risk1"] > 0) * 1.0,
        "mean_catch": total / years,
        "final_status": biomass / K,
    }
    return {name: np.stack([v.sum(1), (v * v).sum(1)]) for name, v in scores.items()}, low


@np.errstate(invalid="ignore", divide="ignore")
def numpy_performance(rules, noise, at_once):
    """By rule and metric: the value and its Monte Carlo error, for each parameter."""
    sds = [np.sqrt(np.log1p(CV[name] ** 2)) for name in ("survey", "survey", "catch", "process")]
    errors = [np.exp(sd * each - sd**2 / 2) for sd, each in zip(sds, noise, strict=True)]
    count, found = errors[0].shape[1], {}
    for rule, values in rules.items():
        blocks = [
            _block(rule, np.array(values)[:, None], *(e[:, at : at + at_once] for e in errors))
            for at in range(0, count, at_once)
        ]
        moments = {name: sum(sums[name] for sums, _ in blocks) / count for name in blocks[0][0]}
        moments["risk3"] = [sum(low for _, low in blocks).max(axis=0) / count] * 2
        for name, (mean, square) in moments.items():
            found[rule, name] = mean, np.sqrt(np.maximum(square - mean**2, 0) / (count - 1))
    return found
