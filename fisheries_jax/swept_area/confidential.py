"""What may be shown of the cells. Nothing else that holds a position is meant for sharing."""

import json

import pandas as pd

from fisheries_jax.swept_area.catches import AMOUNTS
from fisheries_jax.swept_area.coverage import cell_numbers
from fisheries_jax.swept_area.effort import Effort
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.toolkit.text import counted


def shown_cells(effort: Effort) -> pd.DataFrame:
    return effort.cells[~effort.hidden]


def shown_pooled(effort: Effort) -> pd.DataFrame:
    """Not a cell that is hidden in any year, which the other years would give away."""
    return effort.pooled.drop(index=cell_numbers(effort.cells)[effort.hidden])


def shown_with_catch(settings: Settings, effort: Effort) -> pd.DataFrame:
    """Several vessels may tow in a cell, and too few of them have a catch, or a value, there."""
    if not effort.landed:
        return shown_cells(effort)
    catch = effort.landed.by_cell
    amounts = {a: catch[a].where(catch[f"{a}_of"] >= settings.min_vessels) for a in AMOUNTS}
    return shown_cells(effort).join(pd.DataFrame(amounts))


def hidden_by_year(effort: Effort) -> pd.DataFrame:
    amounts = effort.cells[["pings", "swept_area_nm2"]].assign(cells=1)
    hidden = amounts.mul(effort.hidden, axis=0).groupby(effort.cells.year).sum()
    share = hidden.swept_area_nm2 / amounts.swept_area_nm2.groupby(effort.cells.year).sum()
    return hidden[["cells", "pings", "swept_area_nm2"]].assign(share_of_swept_area=share)


def hiding(settings: Settings, effort: Effort) -> str:
    swept = effort.cells.swept_area_nm2
    if settings.min_vessels == 1:
        return "No cell is hidden (model.min_vessels=1), so one vessel's grounds may be seen."
    return (
        f"Cells with fewer than {counted(settings.min_vessels, 'vessel')} in a year are hidden: "
        f"{effort.hidden.sum():,} of {len(swept):,}, with "
        f"{swept[effort.hidden].sum() / swept.sum():.1%} of the swept area."
    )


def geojson(settings: Settings, effort: Effort, synthetic: bool) -> str:
    cells = shown_with_catch(settings, effort)
    cells = cells.assign(data="synthetic") if synthetic else cells
    side = settings.cell_minutes / 60
    edges = cells.longitude, cells.latitude, cells.longitude + side, cells.latitude + side
    # As text from the start, since millions of dictionaries would take gigabytes.
    properties = cells.to_json(orient="records", lines=True, double_precision=12).split()
    features = ",\n".join(
        '{"type":"Feature","geometry":{"type":"Polygon","coordinates":'
        f'[[[{w},{s}],[{e},{s}],[{e},{n}],[{w},{n}],[{w},{s}]]]}},"properties":{values}}}'
        for values, w, s, e, n in zip(
            properties, *(edge.round(8).astype(str).tolist() for edge in edges), strict=True
        )
    )
    text = json.dumps(("Synthetic data. " if synthetic else "") + hiding(settings, effort))
    return f'{{"type":"FeatureCollection","description":{text},"features":[\n{features}\n]}}\n'
