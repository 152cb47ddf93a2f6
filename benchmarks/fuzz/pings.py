"""Feeds mangled synthetic pings to the reader, and reports whatever is not an `InputError`.

python -m benchmarks.fuzz.pings [seconds] [seed]
"""

import gzip
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

from fisheries_jax.swept_area.effort import measure_effort
from fisheries_jax.swept_area.inputs import prepare
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables import Reader, text_blocks
from fisheries_jax.toolkit.tables.batch import Batch, Reread
from fisheries_jax.toolkit.tables.coordinates import read_degrees
from fisheries_jax.toolkit.tables.times import TimeReader, kind_of

_PIECES = [
    *"0123456789 .,:;-+/'\"°′″TZNSEWO#\t\n\r|_é٣２²\0",
    *("UTC", "PM", "1e309", "nan", "inf", "-0", "NA", "99", "181", "9" * 25, "(m/s)", "utc+99"),
]
_LAYOUTS = ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M", "%Y%m%d%H%M", "%d-%b-%y %I.%M.%S %p", "%s"]
_LAYOUTS += ["%a %b %d %H:%M:%S UTC %Y", "%H:%M %d/%m/%Y", "%d%m%Y %H%M", "%Y年%m月%d日 %H時%M分"]
_CLOCKS = ["%H:%M", "%H%M", "%H%M%S", "%H.%M", "0.%H%M", "%H", "1899-12-30 %H:%M"]
_ANGLES = ["35.03", "35°01.800'N", "S 35 01 48", "3501.8N", "-74,9", "74°54'O", "35S01.8"]
_START = datetime(2021, 7, 13)


def mangled(text: str, draw: random.Random) -> str:
    for _ in range(draw.randint(1, 3)):
        at = draw.randint(0, len(text))
        text = text[:at] + draw.choice(["", *_PIECES]) + text[at + draw.randint(0, 2) :]
    return text


def parsers(draw: random.Random, path: Path) -> None:
    def column(sound: Callable[[], str]) -> pl.Series:
        rate = draw.choice([0, 0.1, 1])
        return pl.Series(
            [mangled(sound(), draw) if draw.random() < rate else sound() for _ in range(60)]
        )

    def times(layout: str) -> pl.Series:
        return column(lambda: (_START + timedelta(minutes=draw.randrange(9999))).strftime(layout))

    for axis in ("latitude", "longitude"):
        header = draw.choice(["", "Longitud (W)", "lat ddmm S", "lat (dd.mmss)"])
        read_degrees(column(lambda: draw.choice(_ANGLES)), axis, header)
    dates, clocks = times(draw.choice(_LAYOUTS)), times(draw.choice(_CLOCKS))
    kind_of([*dates, *clocks])
    batch = Batch(
        "f", {"time": mangled("Time (UTC+12)", draw), "date": "d"}, pl.DataFrame(), range(60)
    )
    reader = TimeReader(draw.choice(["UTC", "Pacific/Auckland"]), None)
    with suppress(Reread):
        reader.read(batch, *draw.choice([(dates,), (clocks, dates)]))


def files(draw: random.Random, path: Path) -> None:
    times = [_START + timedelta(hours=hour) for hour in range(20)]
    stamp, clock = draw.choice(_LAYOUTS), draw.choice(_CLOCKS)
    columns = {
        "MMSI": [str(draw.randrange(2)) for _ in times],
        "vessel name": ["A"] * 20,
        "date": [moment.strftime(stamp) for moment in times],
        draw.choice(["time", "hour", "note"]): [moment.strftime(clock) for moment in times],
        "lat": [draw.choice([f"{35 + hour / 20}", *_ANGLES, "0", "91"]) for hour in range(20)],
        "lon": [draw.choice(["-74.9", "-74.9", "0", "181"]) for _ in times],
        draw.choice(["speed", "sog km/h", "gear"]): [
            draw.choice(["3", "", "102.3"]) for _ in times
        ],
    }
    if draw.random() < 0.5:
        header = draw.choice(["gear", "tz", "unit", "minute", "lat_min", "hem", "id", "half"])
        labels = draw.choice([["OTB", "GNS"], ["AM", "PM"], ["W"], ["S"], ["0", "1"], ["km/h"]])
        columns[header] = [draw.choice(labels) for _ in times]
    if draw.random() < 0.1:
        del columns["MMSI"], columns["vessel name"]
    for cells in columns.values():
        for row in draw.sample(range(20), draw.choice([0, 0, 1, 20])):
            cells[row] = mangled(cells[row], draw)
    frame = pl.DataFrame(
        {mangled(k, draw) + k[0] if draw.random() < 0.05 else k: v for k, v in columns.items()}
    )
    form, saved = draw.choice(["text", "text", "gzip", "parquet"]), io.BytesIO()
    if form == "parquet":
        kinds = [pl.String] * 5 + [pl.Float64, pl.Int64, pl.Categorical, pl.Binary]
        pl.DataFrame(c.cast(draw.choice(kinds), strict=False) for c in frame).write_parquet(saved)
    else:
        frame.write_csv(saved, separator=draw.choice(",;\t |"))
    content = bytearray(gzip.compress(saved.getvalue()) if form == "gzip" else saved.getvalue())
    for _ in range(draw.choice([0, 0, 1, 5])):
        content[draw.randrange(len(content))] = draw.randrange(256)
    path.write_bytes(content)
    text_blocks.HEAD_BYTES = draw.choice([300, 32_000])
    settings = Settings(pings=str(path), speed=[1, 4], net_width_m=50)
    reader = Reader(
        rows=draw.choice([{}, {}, {"gear": "OTB"}, {"column3": [1, "x"]}, {"mmsi": []}]),
        missing=draw.choice([None, [0, "x"]]),
    )
    found = measure_effort(settings, prepare(settings), reader, 0)
    assert found.cleaning.rows.min() >= 0
    assert found.cells.notna().all(axis=None)


def main(seconds: float = 60, first_seed: float = 0) -> int:
    warnings.simplefilter("error")
    seed, faults = int(first_seed), set()
    with tempfile.TemporaryDirectory() as folder:
        while time.process_time() < seconds:
            try:
                (parsers, files)[seed % 2](random.Random(seed), Path(folder) / "pings")
            except InputError:
                pass
            except (Exception, pl.exceptions.PanicException) as error:
                own = [
                    f
                    for f in traceback.extract_tb(error.__traceback__)
                    if "site-p" not in f.filename
                ]
                if (place := (own[-1].filename, own[-1].lineno)) not in faults:
                    faults.add(place)
                    print(f"Seed {seed}, {place}: {error!r:.200}")
            seed += 1
    print(f"{seed - int(first_seed):,} inputs, {len(faults)} faults")
    return len(faults)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
