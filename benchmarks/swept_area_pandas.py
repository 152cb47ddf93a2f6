"""The swept-area method in plain pandas and NumPy, for tidy files. It shares no code with ours.

It drops a ping that has no usable speed, so it agrees with ours only where every ping has one.
"""

import numpy as np
import pandas as pd


def pandas_cells(pings, widths, months=range(5, 11), speed=(2.6, 3.3), max_gap=3):
    """Counts by reason, and the cells. ``pings`` has times already parsed."""
    counts = {}

    def keep(rows, wanted, reason):
        counts[reason] = int((~wanted).sum())
        return rows[wanted]

    rows = keep(pings, pings.notna().all(axis=1), "missing")
    rows = keep(rows, ~rows.duplicated(["vessel", "time"]), "duplicate")
    placed = rows.latitude.between(-90, 90) & rows.longitude.between(-180, 360)
    rows = keep(rows, placed & rows.speed.between(0, 50), "invalid").sort_values(["vessel", "time"])
    hours = rows.groupby("vessel").time.diff().dt.total_seconds() / 3600
    usual = hours.groupby(rows.vessel).transform("median").clip(upper=max_gap)
    rows = rows.assign(hours=hours.where(hours <= max_gap, usual))
    rows = keep(rows, rows.time.dt.month.isin(months), "month")
    rows = keep(rows, rows.speed.between(*speed), "speed")
    counts["kept"] = len(rows)
    metres = rows.vessel.map(widths).fillna(np.mean(list(widths.values())))
    cells = (
        rows.assign(
            year=rows.time.dt.year,
            latitude=np.floor((rows.latitude * 20).round(8)) / 20,
            longitude=((np.floor((rows.longitude * 20).round(8)) + 3600) % 7200 - 3600) / 20,
            swept=rows.speed * rows.hours * metres / 1852,
        )
        .groupby(["year", "latitude", "longitude"], as_index=False)
        .agg(
            pings=("swept", "size"), vessels=("vessel", "nunique"), swept_area_nm2=("swept", "sum")
        )
    )
    return counts, cells.assign(cell_area_nm2=9 * np.cos(np.radians(cells.latitude + 0.025)))


def numpy_mortality(cells, efficiency, move_ratio):
    """F in the fished area, (years, efficiency, move_ratio)."""
    q, gamma = np.asarray(efficiency)[:, None, None], np.asarray(move_ratio)[:, None]
    years = []
    for _, year in cells.groupby("year"):
        swept, area = year.swept_area_nm2.to_numpy(), year.cell_area_nm2.to_numpy()
        virtual = -q * swept / np.log(gamma)
        years.append(np.average(np.minimum(-np.log(gamma), q * swept / area), -1, virtual))
    return np.array(years)


def pandas_study(path, widths):
    pings = pd.read_csv(path, parse_dates=["time"], date_format="ISO8601")
    counts, cells = pandas_cells(pings, widths)
    f = numpy_mortality(cells, np.arange(2, 21) / 20, np.arange(2, 20) / 20)
    theta, phi = np.arange(1, 21)[:, None] / 100, np.arange(2, 20) / 20
    stock = f[..., None, None] * theta / (theta + (1 - theta) * phi)
    return counts, cells, f, np.quantile(stock.reshape(len(f), -1), np.arange(101) / 100, axis=1).T
