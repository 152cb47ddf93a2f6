"""The two files of Rago's R program, laid out as R's write.csv does, for existing pivot tables."""

from collections.abc import Iterator

import numpy as np

from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.model import Sweep
from fisheries_jax.escapement.observed import Observed

_RISK_NAMES = {
    "escapement": "Escapement.1",
    "f_over_m": "FMratio",
    "joint": "Prob.overfishing.joint",
}


def legacy_files(inputs: Inputs, final: Sweep, observed: Observed) -> dict[str, str]:
    span = f"{inputs.survey.year[0]}-{inputs.survey.year[-1]}"
    return {
        f"legacy/RiskAnalysis_stats_{span}.csv": "".join(_statistics(inputs, final, observed)),
        f"legacy/Escapement_FMratio_probabilities_{span}.csv": "".join(_risks(inputs, final)),
    }


def _statistics(inputs: Inputs, final: Sweep, observed: Observed) -> Iterator[str]:
    yield '"","x","year","vname","catchlevel","catchtype","percentile"\n'
    labels = [(f"{100 * p:.7g}%", f"{p:.15g}") for p in inputs.quantiles]
    number = 0
    for i, (year, catch) in enumerate(zip(inputs.survey.year, inputs.survey.catch, strict=True)):
        blocks = [
            ("B.0.catch", catch, "Obs", observed.initial_biomass[i]),
            ("F.e", catch, "Obs", final.f[i, 0]),
            ("FMratio", catch, "Obs", final.f_over_m[i, 0]),
            ("Escapement.1", catch, "Obs", final.escapement[i, 0]),
        ]
        for name, values in (("Escapement.alt", final.escapement), ("FMratio.alt", final.f_over_m)):
            blocks += [(name, q, "AltQuota", values[i, j]) for j, q in enumerate(inputs.quotas, 1)]
        for name, level, kind, block in blocks:
            shared = f'{year},"{name}",{level:.15g},"{kind}"'
            # R makes repeated row names unique by numbering the repeats.
            for (label, p), value in zip(labels, block.tolist(), strict=True):
                yield f'"{label}{number or ""}",{value:.15g},{shared},{p}\n'
            number += 1


def _risks(inputs: Inputs, final: Sweep) -> Iterator[str]:
    yield '"","h","year","catchlevel","catchtype","vname","percentile"\n'
    limits = [f'"{_RISK_NAMES[m]}",{t:.15g}' for m, t in inputs.limits.itertuples(index=False)]
    for row, ((i, j, k), risk) in enumerate(np.ndenumerate(final.risk), start=1):
        level, kind = (inputs.quotas[j - 1], "AltQuota") if j else (inputs.survey.catch[i], "Obs")
        yield f'"{row}",{risk:.15g},{inputs.survey.year[i]},{level:.15g},"{kind}",{limits[k]}\n'
