import numpy as np
import pandas as pd
import pytest

from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.swept_area.effort import measure_effort
from fisheries_jax.swept_area.inputs import prepare
from fisheries_jax.toolkit.tables import Reader

HEADER = "vessel,time,latitude,longitude,speed"


@pytest.fixture
def effort():
    """Pings to cells, without the sweep. A net of 0.1 nm makes the sums easy."""

    def measure(pings, columns=None, **changes):
        given = {"speed": [2.6, 3.3], "months": "5 to 10", "net_width_m": 185.2} | changes
        if not isinstance(pings, pd.DataFrame):
            pings = list(map(str, pings)) if isinstance(pings, list) else str(pings)
        given |= {"pings": pings, "columns": columns or {}}
        settings = build(load("swept_area").overridden(given)).settings
        inputs, reader = prepare(settings), Reader(rows=settings.rows, missing=settings.missing)
        found = measure_effort(settings, inputs, reader, 0)
        reader.finish()
        return found._replace(
            cleaning=dict(found.cleaning.to_numpy()),
            warnings="\n".join([*reader.warnings, *inputs.warnings, *found.warnings]),
        )

    return measure


@pytest.fixture
def write(tmp_path):
    def write_rows(*rows, header=HEADER, name="pings.csv"):
        path = tmp_path / name
        path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return path

    return write_rows


@pytest.fixture(scope="session")
def untidy():
    """Synthetic pings with uneven intervals, long gaps, cell edges, repeats and faults."""
    random, size = np.random.default_rng(1), 1500
    names = ["Águila Real", "O'Neill, II", "Kestrel", "Petrel 4", "Fulmar"]
    minutes = random.choice([20, 60, 61, 95, 180, 181, 40_000], (5, size // 5)).cumsum(1) % 10**6
    frame = pd.DataFrame(
        {
            "vessel": np.repeat(names, size // 5),
            "time": pd.Timestamp("2018-01-01") + pd.to_timedelta(minutes.ravel(), "min"),
            "latitude": random.uniform(39, 39.2, size).round(2),
            "longitude": random.uniform(-73.2, -73, size).round(3),
            "speed": random.uniform(2.3, 3.6, size).round(1),
        }
    ).drop_duplicates(["vessel", "time"])
    frame.loc[frame.index[::41], "latitude"] = np.nan
    frame.loc[frame.index[::53], "speed"] = -1.0
    frame.loc[frame.index[::67], "longitude"] = 400.0
    return pd.concat([frame, frame[::29]]).sample(frac=1, random_state=0).reset_index(drop=True)


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a small file take every path that a huge one does."""
    monkeypatch.setattr("fisheries_jax.toolkit.tables.text_blocks.HEAD_BYTES", 600)
    monkeypatch.setattr("fisheries_jax.toolkit.tables.text_blocks.BLOCK_BYTES", 20_000)
    monkeypatch.setattr("fisheries_jax.toolkit.tables.stream.BATCH_ROWS", 600)
    monkeypatch.setattr("fisheries_jax.swept_area.store.ROWS_IN_MEMORY", 500)
