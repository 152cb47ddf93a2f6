"""What may be shown of the cells. Nothing else that holds a position is meant for sharing."""

import json

import pandas as pd

from fisheries_jax.swept_area.effort import Effort
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.wording import counted


def shown_cells(effort: Effort) -> pd.DataFrame:
    return effort.cells[~effort.hidden]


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
    side = settings.cell_minutes / 60
    mark = {"data": "synthetic"} if synthetic else {}
    features = []
    for cell in shown_cells(effort).to_dict("records"):
        south, west = cell["latitude"], cell["longitude"]
        north, east = round(south + side, 9), round(west + side, 9)
        ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "geometry": geometry, "properties": cell | mark})
    description = ("Synthetic data. " if synthetic else "") + hiding(settings, effort)
    collection = {"type": "FeatureCollection", "description": description, "features": features}
    return json.dumps(collection, separators=(",", ":")) + "\n"
