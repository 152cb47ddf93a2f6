"""Synthetic pings: 10 million from CSV beside plain pandas, and 100 million from Parquet.

It needs about 5 GB in the temporary folder.
"""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

import fisheries_jax
from benchmarks.harness import Measurement, peak_memory, race
from benchmarks.swept_area_pandas import pandas_study

CSV_PINGS = 10_000_000
PARQUET_PINGS = 100_000_000
_ROWS_AT_ONCE = 2_000_000
_HOURS = 20_000


def pings(count: int) -> Iterator[pl.DataFrame]:
    """About hourly, shuffled within each piece, with 0.1% repeated and 0.1% lacking a position."""
    random = np.random.default_rng(0)
    vessels = count // _HOURS
    names = pl.Series([f"SYNTHETIC-{number}" for number in range(vessels)])
    homes = random.normal([39, -73], 0.6, (vessels, 2))
    for start in range(0, count, _ROWS_AT_ONCE):
        size = min(_ROWS_AT_ONCE, count - start)
        hour, vessel = np.divmod(start + random.permutation(size), vessels)
        seconds = 3600 * hour + random.integers(0, 300, size)
        # Loops about its home that a boat could sail, at up to 3 knots or so.
        loops = 0.3 * np.sin(hour[:, None] * [0.13, 0.17] + vessel[:, None])
        position = (homes[vessel] + loops + random.normal(0, 0.002, (size, 2))).round(5)
        position[random.random(size) < 0.001] = np.nan
        towing = random.random(size) < 0.4
        speed = np.where(towing, random.normal(3, 0.3, size), random.uniform(0, 10, size))
        piece = pl.DataFrame(
            {
                "vessel": names.gather(vessel),
                "time": np.datetime64("2017-07-01", "ms") + 1000 * seconds,
                "latitude": position[:, 0],
                "longitude": position[:, 1],
                "speed": speed.round(1),
            }
        ).fill_nan(None)
        yield pl.concat([piece.slice(size // 1000), piece.tail(size // 1000)])


def _against_pandas(folder: Path) -> Iterator[Measurement]:
    path = folder / "pings.csv"
    with path.open("wb") as file:
        for number, piece in enumerate(pings(CSV_PINGS)):
            piece.write_csv(file, include_header=not number, datetime_format="%Y-%m-%d %H:%M:%S")
    widths = {f"SYNTHETIC-{number}": 40.0 + number % 30 for number in range(400)}
    table = pd.DataFrame(widths.items(), columns=["vessel", "net_width"])
    timed = race(
        {
            "fisheries_jax": partial(fisheries_jax.run, "vms", pings=path, net_widths=table),
            "pandas": partial(pandas_study, path, widths),
        },
        rounds=2,
    )
    path.unlink()
    tables, (counts, cells, f, stock) = timed["fisheries_jax"].answer.tables, timed["pandas"].answer
    assert not any("share one id" in text for text in timed["fisheries_jax"].answer.warnings)
    assert dict(tables["cleaning"].to_numpy()) == counts
    np.testing.assert_allclose(tables["cells"], cells, rtol=1e-10)
    np.testing.assert_allclose(tables["mortality"].f, f.ravel(), rtol=1e-10)
    np.testing.assert_allclose(tables["percentiles"].effective_f, stock.ravel(), rtol=1e-10)
    label = f"{CSV_PINGS:,} pings from CSV"
    for name, (seconds, _) in timed.items():
        yield Measurement(f"{label}: {name}", seconds, "s")
    ratio = timed["pandas"].seconds / timed["fisheries_jax"].seconds
    yield Measurement(f"{label}: against pandas", ratio, "times", at_least=3)


def _from_parquet(folder: Path) -> Iterator[Measurement]:
    for number, piece in enumerate(pings(PARQUET_PINGS)):
        piece.write_ipc(folder / f"{number:03}.arrow", compression="lz4")
    path = folder / "pings.parquet"
    pl.scan_ipc(folder / "*.arrow").sink_parquet(path, compression="snappy")
    for piece_file in folder.glob("*.arrow"):
        piece_file.unlink()
    code = (
        "import fisheries_jax\n"
        f"result = fisheries_jax.run('vms', pings={str(path)!r}, net_width_m=50)\n"
        f"assert result.tables['cleaning'].rows.sum() == {PARQUET_PINGS}"
    )
    start, label = time.perf_counter(), f"{PARQUET_PINGS:,} pings from Parquet"
    memory = peak_memory(code)
    yield Measurement(label, time.perf_counter() - start, "s")
    yield Measurement(f"{label}: peak memory", memory, "GB", at_most=4)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _against_pandas(Path(folder))
        yield from _from_parquet(Path(folder))
