"""For test_gradients.py: an ordinary point of each public function, and its ties and edges."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from fisheries_jax.bycatch import age_model
from fisheries_jax.bycatch import likelihood as nets
from fisheries_jax.cohort import model as cohort
from fisheries_jax.escapement import model as escapement
from fisheries_jax.length_spr import model as length_spr
from fisheries_jax.per_recruit import age_model as at_age
from fisheries_jax.per_recruit import model as per_recruit
from fisheries_jax.state_space import model as state_space
from fisheries_jax.surplus import model as surplus


class Case(NamedTuple):
    call: Callable
    """Given the function and the point's values in order, it returns the outputs to check."""
    point: dict
    edges: list
    held: tuple = ()
    step: float = 2e-8
    is_slow: bool = False
    """Whether it runs for long enough to be worth optimising, as a fit does."""


class Edge(NamedTuple):
    values: dict
    """A name in place of a number ties the two."""
    held: tuple
    """Arguments in which the function jumps here. Their gradients need only be finite."""
    undefined: bool
    """Whether some output is NaN or infinite."""
    apart: bool
    """Whether each output may take its own side, as where each is sorted for itself."""


def at(held=(), undefined=False, apart=False, **values):
    return Edge(values, held, undefined, apart)


def plainly(function, *values):
    return function(*values)


def root(function, *values):
    return function(*values).value


def of_stock(function, *values):
    """In closed form, and for the yield by quadrature too, which all the others share."""
    stock, others = per_recruit.Stock(*values[:8]), values[8:]
    found = function(stock._replace(b=None), *others)
    if function is per_recruit.per_recruit:
        return found, function(stock, *others)
    if function is per_recruit.sweep:
        return found.yield_weight, found.f_max.value, found.f_01.value
    return getattr(found, "value", found)


def illex(function, catch, index, q, availability, m, quotas, least, most, risk):
    grid = escapement.Grid(index, q, availability, m)
    limits = escapement.Thresholds(least, most, most[0])
    found = function(catch, grid, quotas, limits, risk, basis="initial_biomass", quantiles=(0, 0.4))
    return found.f, found.f_over_m, found.escapement, found.max_quota


def by_age(function, q, survival, mature, vulnerable, growth, effort, animals, area, *rest):
    life = age_model.Life(survival, mature, vulnerable, growth)
    return function(q, life, age_model.Bands(effort, animals, area), *rest, 2)


def observed(growth, density, counted, caught, unseen, movement=None):
    surveys = nets.Surveys(np.array([0, 2, 3]), np.array([[1, 0], [0, 1], [1, 1]]), counted, 0.2)
    captures = nets.Captures(np.array([0, 2]), np.array([0, 1]), np.array([0.4, 0.5]), caught)
    return nets.Data(density, np.ones((1, 3, 2)), growth, surveys, captures, movement, unseen)


def in_season(function, *values):
    stock, season = cohort.Cohort(*values[:7]), cohort.Season(*values[7:11])
    money = [cohort.Economics(*values[12:])] if values[12:] else []
    return function(stock, season, values[11], *money, days=6)


def best_season(function, *values):
    stock, money = cohort.Cohort(*values[:7]), cohort.Economics(*values[10:])
    return function(stock, *values[7:10], money, days=6)[:2]


def likelihood(function, r, k, *history):
    return function(r, k, surplus.History(*history))


def fitted(function, *history):
    fit = function(surplus.History(*history), np.array([0.05, 1.5]), np.array([50.0, 500]))
    return fit.estimate, fit.value


def production(m, n, sds, catch, indices):
    parameters = state_space.Parameters(m, 120.0, n, *sds[:3], jnp.array([0.01]), sds[3:])
    return parameters, state_space.Observations(catch, indices, 0.5)


def integrated(function, *values):
    """Under vmap too."""
    parameters, seen = production(*values)
    found = jax.vmap(lambda k: function(parameters._replace(k=k), seen))(jnp.array([120.0]))
    return found.value, found.states[:, -1]


def posterior(function, x, errors, *values):
    parameters, seen = production(*values)
    return function(parameters, x, errors, seen, state_space.Priors())


def projected(function, stock, catch, noise):
    stock = state_space.Stock(*stock)
    return function(stock, catch, noise), function(stock, catch, noise[:, :1])


PRODUCTION = {
    "m": 12,
    "n": 1.6,
    "sds": [0.1, 0.3, 0.12, 0.15],
    "catch": [10, 14, 18],
    "indices": [[1.1], [0.9], [0.85]],
}


def cube_root(newton, a, lower):
    return newton(lambda x: x**3 + x - a, jnp.ones_like(a), lower, 9).value


SEASON = {"catch": 0.4, "biomass": 1.3, "m": 0.5}
SEASON_EDGES = [at(catch=0), at(m=0), at(catch=0, m=0), at(catch=0.04, m=0.06)]
GRID = {"catch": [3.0], "index": [[9.0, 14]], "q": [0.4, 0.7], "availability": [0.8]}
GRID |= {"m": [0.5, 1.2], "quotas": [2.0, 6], "least": [0.5], "most": [0.9], "risk": [0.3]}

NETS = {"growth": 1.04, "density": [[0.5, 0.2], [0.8, 0.3], [0.4, 0.6]], "abundance": [20.0, 35]}
NO_NETS, IDLE_YEAR = np.zeros((3, 2)), [[0.5, 0.2], [0, 0], [0.4, 0.6]]
NET_EDGES = [at(growth=1), at(density=IDLE_YEAR), at(abundance=[20, 0])]
SEEN = {"growth": 1.04, "density": NETS["density"], "counted": [24.0, 35, 47], "caught": [2.0, 3]}
SEEN |= {"unseen": 0.3}
SEEN_EDGES = [
    at(growth=1),
    at(density=IDLE_YEAR),
    at(unseen=0),
    at(caught=[0, 3], held=("caught",)),
]
AGES = {"q": 0.05, "survival": [0.7, 0.8, 0.9], "mature": [0, 0.5, 0.9]}
AGES |= {"vulnerable": [0.3, 0.6, 0.9], "growth": 1.04, "effort": [0.6, 0.7], "animals": 0.8}
AGES |= {"area": 0.4, "density": NETS["density"], "counted": [20.0, 35]}

STOCK = {"m": 0.16, "l_inf": 297, "k": 0.12, "t0": -2, "w_inf": 385, "b": 3.2, "recruit": 0.3}
STOCK |= {"oldest": 25}
FISHED = STOCK | {"capture": 2.5}
STOCK_EDGES = [at(oldest=np.inf), at(t0="recruit"), at(t0=0, recruit=0)]
CAPTURE_EDGES = [
    *STOCK_EDGES,
    at(capture="recruit"),
    at(t0="capture"),
    at(capture=0.5, t0=2.9),
    at(capture=0, t0=0, recruit=0),
]
MATURITY_EDGES = [
    *CAPTURE_EDGES,
    at(maturity="capture"),
    at(maturity="recruit"),
    at(t0="maturity"),
    at(maturity="capture", t0="capture"),
    at(maturity="recruit", capture="recruit"),
]

LENGTHS = {"lengths": [18.0, 24, 31, 45], "counts": [9.0, 7, 4, 2], "cutoff": 20, "l_inf": 80}
LENGTHS |= {"k": 0.3}
AGED = {"ages": [1.5, 2, 3, 4], "counts": [9.0, 7, 4, 2], "cutoff": 1.8}
NO_FISH = at(counts=[0] * 4, held=("counts",), undefined=True)
LENGTH_EDGES = [at(lengths=[18, 20, 31, 45], cutoff=20), at(lengths=[18, 24, 31, 80], l_inf=80)]
LENGTH_EDGES += [at(counts=[9, 7, 0, 2]), NO_FISH]
AGE_EDGES = [at(ages=[1, 2, 3, 4], cutoff=2), at(counts=[9, 7, 0, 2], held=("counts",)), NO_FISH]

LIFE = {"recruits": 1e9, "m": 45, "l_inf": 40, "k": 160, "a": 0.002, "b": 2.8, "length": 2}
FLEET = LIFE | {"vessels": 30, "vessel_days": 90, "opens": 2, "closes": 5}
MONEY = {"price": 10, "vessel_cost": 1e4, "day_cost": 4e3, "discount": 0.1}
LIFE_EDGES, DAYS = [at(m=0), at(length=0)], ("opens", "closes")
FLEET_EDGES = [*LIFE_EDGES, at(q=0), at(vessel_days=0), at(closes="opens"), at(q=0, m=0)]

CATCHES = [10.0, 25, 30, 22, 8, 5, 6, 12]
INDICES = [[5.1], [4.4], [3.5], [2.7], [2.1], [2.6], [3.2], [3.5]]
SERIES = {"catch": CATCHES, "indices": INDICES, "depletion": 0.95}
SERIES_EDGES = [at(depletion=1), at(catch=[0, *CATCHES[1:]]), at(indices=[*INDICES[:7], [np.nan]])]

AT_AGE = {"weight": [0.1, 0.6, 1.4, 2.5], "selectivity": [0.2, 0.6, 0.9, 0.95], "m": 0.2}
AT_AGE |= {"maturity": [0.1, 0.4, 0.8, 0.9], "kept": 0.8, "survival": 0.3, "before": 0.2}
AT_AGE_EDGES = [at(selectivity=[0, 1, 1, 1]), at(kept=1, survival=0, before=0)]

DEPLETED = {"catch": [90.0, 80, 41, 44, 20], "effort": [5.0, 6, 4, 7, 4]}
DEPLETED_EDGES = [
    at(catch=[90, 80, 0, 44, 20], effort=[5, 6, 0, 7, 4], held=("effort",)),
    at(catch=[20, 44, 41, 80, 90], undefined=True),
]

CASES = {
    **{
        f"numerics.catch_from_{end}": Case(plainly, SEASON, SEASON_EDGES)
        for end in ("initial", "final")
    },
    **{
        f"numerics.f_from_{end}": Case(root, SEASON, [*SEASON_EDGES, at(biomass=0, undefined=True)])
        for end in ("initial", "final")
    },
    "numerics.newton": Case(
        cube_root, {"a": 5, "lower": -2}, [at(a=0), at(a=0, lower=0)], ("lower",)
    ),
    "escapement.model.season": Case(
        plainly, SEASON, [*SEASON_EDGES, at(biomass=0, held=("biomass",), undefined=True)]
    ),
    "escapement.model.sweep": Case(
        illex,
        GRID,
        [
            at(catch=[0]),
            at(quotas=[0, 6]),
            at(index=[[9, 9]]),
            at(m=[0.5, 0.5], apart=True),
            at(quotas=[2, 15]),
        ],
    ),
    "bycatch.model.trajectory": Case(
        lambda function, *values: function(*values, 2),
        {"rate": 0.2} | NETS,
        [
            *NET_EDGES,
            at(rate=0),
            at(density=NO_NETS),
            # The nets take exactly every animal: after the survey, and before it.
            at(rate=0.5, density=[[0, 0.2], [0, 0.3], [2, 0.6]], held=("growth",)),
            at(rate=0.5, density=[[2, 0.2], [0, 0.3], [0, 0.6]], undefined=True),
        ],
    ),
    "bycatch.model.calibrate": Case(
        lambda function, *values: function(*values, 2).value,
        {"total": 90} | NETS,
        [*NET_EDGES, at(total=55, abundance=[20, 35]), at(density=NO_NETS, undefined=True)],
    ),
    "bycatch.likelihood.negative_log_likelihood": Case(
        lambda function, rate, capacity, *values: function(rate, capacity, observed(*values)),
        {"rate": 0.2, "capacity": [25.0, 40]} | SEEN | {"movement": 0.1},
        [*SEEN_EDGES, at(movement=0), at(rate=0, caught=[0, 0], held=("caught",))],
    ),
    "bycatch.likelihood.fit": Case(
        lambda function, *values: function(observed(*values), starts=1)[:3], SEEN, SEEN_EDGES
    ),
    "bycatch.age_model.history": Case(
        by_age,
        AGES,
        [
            at(q=0),
            at(growth=1),
            at(density=IDLE_YEAR),
            at(counted=[0, 35]),
            at(vulnerable=[0, 1, 1]),
            at(effort=[1, 1], animals=1, area=1, held=("effort", "animals", "area")),
            at(q=0.6),
        ],
    ),
    "per_recruit.model.per_recruit": Case(
        of_stock,
        FISHED | {"f": 0.2},
        [*CAPTURE_EDGES, at(f=0), at(capture="oldest", undefined=True)],
    ),
    "per_recruit.model.f_max": Case(
        of_stock, FISHED, [*CAPTURE_EDGES, at(capture=20, undefined=True)]
    ),
    "per_recruit.model.f_01": Case(of_stock, FISHED, CAPTURE_EDGES),
    "per_recruit.model.f_at_mean_weight": Case(of_stock, FISHED | {"weight": 38}, CAPTURE_EDGES),
    "per_recruit.model.best_capture_age": Case(
        of_stock, STOCK | {"f": 0.2}, [*STOCK_EDGES, at(recruit=12), at(f=0, undefined=True)]
    ),
    "per_recruit.model.spawning_ratio": Case(
        of_stock, FISHED | {"f": 0.2, "maturity": 3.4}, [*MATURITY_EDGES, at(f=0)]
    ),
    "per_recruit.model.f_at_spawning_ratio": Case(
        of_stock, FISHED | {"ratio": 0.3, "maturity": 3.4}, [*MATURITY_EDGES, at(ratio=1)]
    ),
    "per_recruit.model.sweep": Case(of_stock, FISHED | {"f": 0.2}, [*CAPTURE_EDGES, at(f=0)]),
    "mortality.model.beverton_holt": Case(plainly, LENGTHS, LENGTH_EDGES),
    "mortality.model.ssentongo_larkin": Case(plainly, LENGTHS, LENGTH_EDGES, ("counts",)),
    "mortality.model.chapman_robson": Case(plainly, AGED, AGE_EDGES, ("counts",)),
    "mortality.model.catch_curve": Case(plainly, AGED, [*AGE_EDGES, at(counts=[9, 7, 7, 2])]),
    "mortality.model.z_from_mean_length": Case(
        plainly,
        {"mean": 30, "cutoff": 20, "l_inf": 80, "k": 0.3},
        [at(cutoff=0), at(k=0), at(mean="cutoff", undefined=True)],
    ),
    "mortality.model.pauly": Case(
        plainly, {"l_inf": 80, "k": 0.3, "celsius": 15}, [at(celsius=0, held=("celsius",))]
    ),
    "mortality.model.hewitt_hoenig": Case(plainly, {"oldest": 12}, [at(oldest=np.inf)]),
    "growth.model.fit_growth": Case(
        lambda function, *values: function(*values)[:4],
        {"ages": [1.0, 2, 3, 5, 8], "lengths": [20.0, 33, 40, 52, 58], "counts": [3.0, 9, 7, 4, 2]},
        [at(ages=[1, 2, 2, 5, 8]), at(counts=[3, 9, 0, 4, 2]), at(ages=[0, 1, 3, 8, 8])],
    ),
    "length_spr.model.equilibrium": Case(
        lambda function, life, fishery: function(
            length_spr.Life(*life), length_spr.Fishery(*fishery), np.arange(0, 80.0, 7)
        ),
        {"life": [60, 1.2, 32, 38, 0.1], "fishery": [1.2, 26, 32]},
        [at(fishery=[0, 26, 32]), at(fishery=[1, 32, 38], life=[60, 1.2, 32, 38, 0.1])],
    ),
    "per_recruit.age_model.per_recruit": Case(
        lambda function, *values: function(at_age.Ages(*values[:-1]), values[-1], True),
        AT_AGE | {"f": 0.3},
        [*AT_AGE_EDGES, at(f=0)],
    ),
    "per_recruit.age_model.reference_points": Case(
        lambda function, *values: [
            each.value for each in function(at_age.Ages(*values), 0.4, True)
        ],
        AT_AGE,
        AT_AGE_EDGES,
        step=1e-6,
    ),
    "closure.model.spread_over_days": Case(
        plainly, {"months": range(2, 14)}, [at(months=[0] * 12)]
    ),
    "closure.model.closures": Case(
        plainly,
        {"small": [3.0, 2, 6, 4], "landings": [5.0, 9, 2, 7], "target": 7.5},
        [
            at(small=[3, 0, 0, 6]),
            at(small=[3, 2, 6, 4], target=5),
            at(target=99),
            at(landings=[0] * 4),
        ],
    ),
    "closure.model.exact_days": Case(
        plainly,
        {"small": [3.0, 2, 6, 4], "target": 7.5},
        [at(small=[3, 0, 0, 6]), at(target=99, undefined=True)],
    ),
    "cohort.model.simulate": Case(in_season, FLEET | {"q": 3e-3}, FLEET_EDGES, DAYS),
    "cohort.model.earnings": Case(
        in_season, FLEET | {"q": 3e-3} | MONEY, [*FLEET_EDGES, at(price=0), at(discount=0)], DAYS
    ),
    "cohort.model.calibrate": Case(
        in_season,
        FLEET | {"catch": 3000},
        [*LIFE_EDGES, at(catch=0), at(catch=1e9, undefined=True)],
        DAYS,
    ),
    "cohort.model.search": Case(
        best_season,
        LIFE | {"vessels": [20.0, 300], "share": 0.7, "q": 3e-3} | MONEY,
        [*LIFE_EDGES, at(share=1), at(vessel_cost=0, day_cost=0, discount=0)],
    ),
    "depletion.model.abundance_path": Case(
        plainly,
        {"n0": 90, "m": 0.1, "catch": [9.0, 7, 4], "recruits": [2.0, 30, 1]},
        [at(m=0), at(catch=[0, 0, 0], recruits=[0, 0, 0]), at(n0=0)],
    ),
    "depletion.model.expected_catch": Case(
        plainly,
        {"abundance": 90, "effort": 4, "m": 0.1, "k": 0.02, "alpha": 1.1, "beta": 0.8},
        [at(effort=0, held=("effort",)), at(abundance=0, held=("abundance",)), at(m=0), at(k=0)],
    ),
    "depletion.model.leslie": Case(plainly, DEPLETED, DEPLETED_EDGES),
    "depletion.model.delury": Case(plainly, DEPLETED, DEPLETED_EDGES),
    "state_space.model.marginal_likelihood": Case(
        integrated,
        PRODUCTION,
        [
            at(n=1),
            at(catch=[10, np.nan, 18], indices=[[np.nan], [0.9], [0.8]], held=("catch", "indices")),
        ],
        step=1e-6,
        is_slow=True,
    ),
    "state_space.model.log_posterior": Case(
        posterior,
        {"x": [-0.1, -0.2, -0.3, -0.35], "errors": [0.3, -1, 0.5]} | PRODUCTION,
        [at(n=1), at(catch=[0, 14, 500]), at(x=[0, 0.5, -5, -4]), at(sds=[0.2, 0.3, 0, 1])],
    ),
    "state_space.model.reference_points": Case(
        plainly, {"m": 12, "k": 120, "n": 1.6, "sd": 0.1}, [at(n=1), at(sd=0)]
    ),
    "state_space.model.project": Case(
        projected,
        {"stock": [0.4, 120, 1.6, 0.1, 70], "catch": [10, 14], "noise": [[0.3, -1], [0.5, 0.2]]},
        [at(catch=[0, 0]), at(catch=[900, 5]), at(stock=[0.4, 120, 1, 0, 120])],
    ),
    "surplus.model.biomass_path": Case(
        plainly,
        {"r": 0.4, "k": 120, "catch": CATCHES, "depletion": 0.95},
        [at(r=0), at(catch=[0] * 8, depletion=1), at(k=120, depletion=1, catch=[120] + [0] * 7)],
    ),
    "surplus.model.negative_log_likelihood": Case(
        likelihood,
        {"r": 0.4, "k": 120} | SERIES,
        [*SERIES_EDGES, at(k=30, undefined=True), at(indices=[[0], *INDICES[1:]], undefined=True)],
    ),
    "surplus.model.fit_dynamic": Case(fitted, SERIES, SERIES_EDGES, step=1e-7, is_slow=True),
    "surplus.model.rent": Case(
        plainly,
        {"msy": 8, "effort": 4, "price": 3, "cost": 2},
        [at(msy=0), at(price=0), at(cost=0), at(effort=0), at(msy=2, effort=4, price=2, cost=2)],
    ),
    "swept_area.model.effective_f": Case(
        plainly,
        {"f": 1.2, "theta": 0.1, "phi": 0.5},
        [at(f=0), at(theta=0), at(theta=1), at(phi=0)],
    ),
    "swept_area.model.virtual_area": Case(
        plainly,
        {"swept": 30, "q": 0.5, "gamma": 0.4},
        [at(swept=0), at(q=0), at(gamma=0, held=("gamma",)), at(gamma=1, undefined=True)],
    ),
    "swept_area.model.fished_area_f": Case(
        plainly,
        {"swept": [2.0, 30], "area": [7.0, 6], "q": 0.5, "gamma": 0.4},
        [
            at(swept=[0, 30]),
            at(swept=[0, 0], held=("swept",)),
            at(q=0),
            at(gamma=0),
            at(gamma=1),
            at(swept=[2, 16 * np.log(2)], area=[7, 8], q=0.5, gamma=0.5),
        ],
    ),
    "swept_area.model.gini": Case(
        plainly,
        {"values": [5.0, 2, 9]},
        [at(values=[0, 0, 9]), at(values=[4, 4, 4]), at(values=[0, 0, 0], held=("values",))],
    ),
}
