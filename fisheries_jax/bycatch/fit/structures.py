"""One rate, a rate for each area and a rate for each period, fitted to the same data."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.fit.checks import break_places, with_room
from fisheries_jax.bycatch.fit.inputs import MAX_PARAMETERS, rate_cells
from fisheries_jax.bycatch.fit.intervals import Intervals, band, fit, history_of
from fisheries_jax.bycatch.fit.model import Data
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.intervals import ends

_NAMES = {
    (False, False): "pooled",
    (True, False): "by_area",
    (False, True): "by_period",
    (True, True): "by_area_and_period",
}


class Structure(NamedTuple):
    name: str
    chosen: bool
    candidates: list[tuple[pd.DataFrame, np.ndarray]]
    """The rates and their cells. There are several where the year of a change is sought."""


def structures(s: Settings, inputs: Inputs, data: Data) -> list[Structure]:
    given, areas = s.fit.period_starts, len(inputs.areas)
    sought = [[int(inputs.years[place])] for place in break_places(data)]
    own, found = (s.fit.by_area, bool(given)), []
    for (by_area, by_period), name in _NAMES.items():
        breaks = ([given] if given else sought) if by_period else [[]]
        candidates = [rate_cells(inputs, by_area, years) for years in breaks]
        fits = candidates and len(candidates[0][0]) + areas <= MAX_PARAMETERS
        wanted = not (by_area and (by_period or areas == 1))
        if (by_area, by_period) == own or (wanted and fits):
            found.append(Structure(name, (by_area, by_period) == own, candidates))
    return found


def side_by_side(
    s: Settings, kinds: list[Structure], data: Data, best: Any, found: Intervals
) -> pd.DataFrame:
    """A row for each rate of each structure. ``best`` and ``found`` are the chosen one's."""
    parts, room = [], np.shape(data.rate_cells)[0]
    inside = data.captures._replace(outside_exposure=0.0, outside_caught=0.0)
    for kind in kinds:
        if kind.chosen:
            rates, other = kind.candidates[0][0], best
            limits, history = found.rates, found.history
        else:
            posed = [
                with_room(data._replace(rate_cells=cells, captures=inside), room)
                for _, cells in kind.candidates
            ]
            fits = [fit(one, s.fit.starts) for one in posed]
            place = np.argmin(np.nan_to_num([one.value for one in fits], nan=np.inf))
            rates, other = kind.candidates[place][0], fits[place]
            limits, history = _by_hessian(other, posed[place], len(rates))
        # A year of change that was sought is one more parameter.
        count = len(rates) + np.shape(data.rate_cells)[2] + (len(kind.candidates) > 1)
        # A structure that had to leave out the captures from elsewhere has other data.
        comparable = kind.chosen or not data.captures.outside_exposure
        comparable &= other.status != FitStatus.NOT_CONVERGED
        columns = {
            "rate": limits[: len(rates)].T,
            "initial_abundance": np.where(
                other.identified.all(), history["abundance"][0, -1], np.nan
            ),
            "status": np.where(other.identified.all(), history["status"][-1, -1], np.nan),
        }
        part = pd.DataFrame({"structure": kind.name, "chosen": kind.chosen, **rates})
        for name, (estimate, *interval) in columns.items():
            part[name] = estimate
            part[f"{name}_low"], part[f"{name}_high"] = ends(*interval)
        part["fit_status"], part["parameters"] = FitStatus(int(other.status)).name.lower(), count
        parts.append(part.assign(aic=2 * (other.value + count) if comparable else np.nan))
    return pd.concat(parts, ignore_index=True)


def _by_hessian(found: Any, data: Data, rates: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """A rate at or near 0 would need a profile, so that leaves these without intervals."""
    history, _, units = history_of(found, data)
    estimate, error = found.estimate[:rates], np.sqrt(np.diag(found.covariance)[:rates])
    limits, weak = band(estimate, error) * units[:rates, None], ~(error < estimate)
    limits[weak, 1:] = np.nan
    limits[~found.identified[:rates]] = np.nan
    for values in history.values() if weak.any() else ():
        values[..., 1:] = np.nan
    return limits, history
