"""How the effort is spread over cells, years and vessels."""

import numpy as np
import pandas as pd
from scipy import sparse

from fisheries_jax.toolkit.frames import tidy


def cell_numbers(cells: pd.DataFrame) -> np.ndarray:
    """From 0 up, and the same for a cell in every year."""
    return cells.groupby(["latitude", "longitude"]).ngroup().to_numpy()


def concentration(cells: pd.DataFrame) -> pd.DataFrame:
    """Each year's cells from the most swept down, without their positions."""
    ranked = cells.sort_values(["year", "swept_area_nm2"], ascending=[True, False], kind="stable")
    swept = ranked.groupby("year").swept_area_nm2
    rank, running = swept.cumcount() + 1, swept.cumsum()
    table = {
        "year": ranked.year,
        "rank": rank,
        "share_of_cells": rank / swept.transform("size"),
        "share_of_swept_area": running / running.groupby(ranked.year).transform("last"),
        "times_swept": ranked.swept_area_nm2 / ranked.cell_area_nm2,
    }
    return pd.DataFrame(table).reset_index(drop=True)


def overlap(cells: pd.DataFrame) -> pd.DataFrame:
    years, rows = np.unique(cells.year, return_inverse=True)
    fished = sparse.csr_array((np.ones(len(cells), np.int64), (rows, cell_numbers(cells))))
    shared = (fished @ fished.T).toarray()
    own = np.diag(shared)
    return tidy(
        {"year": years},
        {"other_year": years},
        shared_cells=shared,
        share_of_cells=shared / own[:, None],
        jaccard=shared / (own[:, None] + own - shared),
    )


def by_vessels(cells: pd.DataFrame) -> pd.DataFrame:
    groups = cells.groupby(["year", "vessels"], as_index=False)
    return groups.agg(
        cells=("pings", "size"), pings=("pings", "sum"), swept_area_nm2=("swept_area_nm2", "sum")
    )
