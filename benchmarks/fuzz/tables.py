"""Feeds mangled tables to each method's reading, and reports whatever is not an `InputError`.

python -m benchmarks.fuzz.tables [seconds] [seed]
"""

import copy
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import openpyxl

from fisheries_jax import datasets
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.bycatch import inputs as bycatch
from fisheries_jax.bycatch.observed import observed_rates, read_captures
from fisheries_jax.closure import inputs as closure
from fisheries_jax.cohort import inputs as cohort
from fisheries_jax.escapement.survey import read_survey
from fisheries_jax.mortality.inputs import Biology, read_mean_lengths
from fisheries_jax.mortality.sample import read_sample
from fisheries_jax.per_recruit import inputs as per_recruit
from fisheries_jax.surplus import inputs as surplus
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables import Reader

Rows = list[list[str]]

_CASES = Path(__file__).parents[2] / "tests" / "cases"
_PIECES = [
    *["", "", "NA", "0", "1", "-1", "99", "-9", "999.9", "1e308", "1e-320", "9" * 40, "nan", "inf"],
    *["1,234", "1.234", "0,5", "5%", "10+", ">9", "<2", "20-24", "5-1", "[1,2)", "²", "٣", "44378"],
    *[
        "2001",
        "2001/02",
        "X2002",
        "99/00",
        "2001-13-45",
        "Total",
        "All",
        "#",
        "# a",
        '"',
        "\n",
        " ",
    ],
    *["year", "catch", "index", "age", "length", "count", "n", "area", "value", "series", "unit"],
    *["age_1", "catch_2001", "Age (months)", "catch (kg)", "n ('000)", "(t)", "()", "10^9", "sex"],
    *["group", "headers", "column 1", "effort (m)", "cv (%)", "t", "Jan", "40", "年", "x (1e9 %/)"],
    *["Mean", "Source: a", "* b c", "4*", "-", "..", "+gp", "2001 (p)", "kg", "age unit", "00"],
]
_READS: dict[tuple[str, str], Callable[[Any, Reader], Any]] = {
    ("swordfish_mortality", "sample"): lambda s, r: read_sample(s, r, Biology(60, [1], None, None)),
    ("swordfish_mortality", "mean_lengths"): lambda s, r: read_mean_lengths(s, r, 297),
    ("shrimp_schaefer", "series"): surplus.prepare,
    ("illex", "data"): lambda s, r: read_survey(s, r, (), -1),
    ("bycatch_fit", "areas"): lambda s, r: bycatch.prepare(s, r),
    ("bycatch_fit", "effort"): lambda s, r: bycatch.prepare(s, r),
    ("maui", "captures"): lambda s, r: observed_rates(read_captures(s, r)),
    ("swordfish_closure", "landings"): closure.prepare,
    ("swordfish_closure", "monthly"): closure.prepare,
    ("shrimp", "scenarios"): cohort.prepare,
    ("swordfish", "parameter_sets"): lambda s, r: per_recruit.prepare(s, r, ()),
}
_MORE = {
    "sample": ["count_header", "two_sexes", "plus_group", "wide_lengths", "no_known_header"],
    "series": ["wide_series", "fishing_years", "landings_and_catches", "two_files_index"],
}


def _mangled(rows: Rows, rng: random.Random) -> Rows:
    for _ in range(rng.randint(1, 4)):
        row = rng.choice([rows[0], rng.choice(rows)])
        place, choice = rng.randrange(len(row)), rng.randrange(10)
        if choice < 4:
            row[place] = rng.choice(_PIECES) + rng.choice(["", "", "", row[place]])
        elif choice == 4:
            rows = [list(line) for line in zip(*rows, strict=False)]
        elif choice == 5:
            rows = rows[: rng.randint(1, 4)]
        elif choice == 6:
            rows.insert(rng.randint(0, len(rows)), [rng.choice([c, *_PIECES[:3]]) for c in row])
        elif choice == 7:
            few = rng.sample(_PIECES, rng.randint(1, 3))
            rows = [[*line, rng.choice(few)] for line in rows]
        elif choice == 8:
            same = rng.choice(_PIECES)
            rows[1:] = [[*line[:place], same, *line[place + 1 :]] for line in rows[1:]]
        else:
            rows = [line[:place] + line[place + 1 :] or [""] for line in rows]
    return rows


def _content(rows: Rows, rng: random.Random) -> bytes:
    if rng.random() < 0.03:
        book, file = openpyxl.Workbook(), io.BytesIO()
        for sheet, some in ((book.active, rows), (book.create_sheet(), _mangled(rows, rng))):
            for row in some:
                sheet.append([int(cell) if cell.isdecimal() else cell for cell in row])
        book.save(file)
        content = file.getvalue()
    else:
        separator = rng.choice(",,,;\t |")
        content = "\n".join(separator.join(row) for row in rows).encode()
    if rng.random() < 0.05:
        place = rng.randrange(len(content) + 1)
        content = content[:place] + rng.randbytes(2) + content[place + rng.randrange(9) :]
    return content


def main(seconds: float, seed: int) -> int:
    warnings.simplefilter("error", RuntimeWarning)
    rng, folder = random.Random(seed), Path(tempfile.mkdtemp(prefix="fuzz-tables-"))
    presets = {preset: build(load(preset)).settings for preset, _ in _READS}
    outcomes: Counter[str] = Counter()
    end = time.process_time() + seconds
    while time.process_time() < end:
        preset, key = rng.choice([*_READS, *(pair for pair in _READS if pair[1] in _MORE)])
        settings = copy.deepcopy(presets[preset])
        seeds = [_CASES / f"{name}.csv" for name in _MORE.get(key, ())]
        origin = rng.choice(seeds) if seeds else datasets.locate(getattr(settings, key))
        rows = [line.split(",") for line in Path(str(origin)).read_text("utf-8").splitlines()]
        path = folder / "table.csv"
        path.write_bytes(_content(_mangled(rows, rng), rng))
        is_split = key == "series" and rng.random() < 0.3
        both = [str(_CASES / "two_files_catch.csv"), str(path)]
        setattr(settings, key, both if is_split else str(path))
        try:
            _READS[preset, key](settings, Reader(rng.choice([None, None, None, "comma"])))
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)
            own = [each for each in frame if "fisheries_jax" in each.filename][-1]
            fault = f"{type(error).__name__} at {Path(own.filename).name}:{own.lineno}"
            if not outcomes[fault]:
                kept = path.replace(folder / f"{key}_{outcomes.total()}.csv")
                print(f"{fault}: {own.line} ({str(error)[:80]}), on {kept}")
            outcomes[fault] += 1
    print(dict(outcomes))
    return int(bool(outcomes.keys() - {"read", "refused"}))


if __name__ == "__main__":
    given = [*sys.argv[1:], "60", "0"] if len(sys.argv) < 2 else [*sys.argv[1:], "0"]
    sys.exit(main(float(given[0]), int(given[1])))
