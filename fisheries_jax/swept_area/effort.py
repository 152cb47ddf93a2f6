"""From the settings' pings to a table of cells, with every row accounted for."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.swept_area.inputs import MAX_KNOTS, SYNTHETIC, Inputs, ping_sources
from fisheries_jax.swept_area.pings import Lessons, read_pings
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.synthetic import are_synthetic, synthetic_fleet
from fisheries_jax.swept_area.track_checks import TrackChecks
from fisheries_jax.swept_area.tracks import Binner
from fisheries_jax.swept_area.widths import read_widths, with_mean
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.batch import Reread
from fisheries_jax.toolkit.text import amount, counted

KM2_PER_NM2 = 1.852**2

# Shares of the rows, past which they deserve a warning.
_MANY_FAULTY = 0.05
_MANY_GUESSED = 0.1


class Effort(NamedTuple):
    cells: pd.DataFrame
    """As cells.csv."""
    hidden: np.ndarray
    """Which of them have too few vessels to be shown."""
    cleaning: pd.DataFrame
    vessels: int
    """That towed."""
    net_widths: str
    """In words."""
    speed_derived: bool
    synthetic: bool
    warnings: list[str]


def reasons(inputs: Inputs) -> dict[str, str]:
    """What can become of a row, in the order of the checks."""
    months = ", ".join(map(str, inputs.months))
    return {
        "missing": "no vessel, time, position or speed",
        "duplicate": "same vessel and time as another row",
        "invalid": f"unreadable, off the globe, or not 0 to {MAX_KNOTS} knots",
        "rows": "not chosen by model.rows",
        "month": f"not in model.months: {months}",
        "speed": "not at model.speed: {:g} to {:g} knots".format(*inputs.speed),
        "kept": "towing",
    }


def measure_effort(settings: Settings, inputs: Inputs, reader: Reader, seed: int) -> Effort:
    if inputs.synthetic:
        frame, measured = synthetic_fleet(seed)
        sources, own = [frame], with_mean(measured)
    else:
        sources, own = ping_sources(settings.pings), None
    widths = read_widths(settings, reader, own)
    lessons, earlier = Lessons(), len(reader.warnings)
    while True:
        try:
            pings = read_pings(settings, reader, sources, lessons)
            with closing(pings.store):
                synthetic = are_synthetic(pings.fleet.codes)
                require(
                    synthetic or not are_synthetic(widths.measured),
                    "model.net_widths still holds the synthetic fleet's widths. Put in your own "
                    "vessels', or give one width for all with model.net_width_m=<metres>.",
                )
                checks = TrackChecks(lessons)
                binner = Binner(settings, inputs, pings, widths.of(pings.fleet), checks.add)
                binned = binner.cells()
            doubts = checks.warnings(binner)
            break
        except Reread:
            del reader.warnings[earlier:]
    paths = [source for source in sources if isinstance(source, str)]
    _record_inputs(settings, inputs, reader, paths)

    counts, meanings = binner.counts, reasons(inputs)
    if not counts["rows"]:
        del meanings["rows"]
    require(
        pings.has_clock or not counts["conflicting"],
        "The pings' times are dates with no time of day. If that is in a column of its own, name "
        "both with model.columns.date and model.columns.time.",
    )
    if not counts["kept"]:
        removed = [f"{r} removed {counts[r]:,} ({why})" for r, why in meanings.items() if counts[r]]
        opening = f"No towing ping is left of {counted(pings.rows, 'row')}: {'; '.join(removed)}."
        raise InputError(" ".join([opening, *pings.hints(), *doubts, *_speed_warnings(binner)]))
    return Effort(
        cells=_cells(binned, settings),
        hidden=binned.families.to_numpy() < settings.min_vessels,
        cleaning=pd.DataFrame({"reason": list(meanings), "rows": [counts[r] for r in meanings]}),
        vessels=int(np.count_nonzero(binner.swept_by_vessel)),
        net_widths=widths.describe(),
        speed_derived=False in pings.speed_given,
        synthetic=synthetic,
        warnings=[
            *doubts,
            *pings.warnings(settings, lessons),
            *widths.warnings(pings.fleet, binner.swept_by_vessel),
            *_cleaning_warnings(binner),
            *_speed_warnings(binner),
            *_interval_warnings(binner),
            *pings.fleet.file_name_warnings(paths),
        ],
    )


def _record_inputs(settings: Settings, inputs: Inputs, reader: Reader, paths: list[str]) -> None:
    """Leave in the settings what run.json should hold: the files read, and no DataFrame."""
    if inputs.synthetic:
        reader.sources["pings"] = reader.sources["pings"]._replace(name=SYNTHETIC)
    else:
        settings.pings = paths[0] if len(paths) == 1 else paths or None
    if isinstance(settings.net_widths, pd.DataFrame):
        settings.net_widths = None


def _cells(binned: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    minutes = settings.cell_minutes
    middle = (binned.row + 0.5) * minutes / 60
    latitude = middle if settings.reference_latitude is None else settings.reference_latitude
    return pd.DataFrame(
        {
            "year": binned.year.astype(np.int64),
            "latitude": (binned.row * minutes / 60).round(10),
            "longitude": (binned.column * minutes / 60).round(10),
            "pings": binned.pings,
            "vessels": binned.vessels,
            "swept_area_nm2": binned.swept_area_nm2,
            "cell_area_nm2": minutes**2 * np.cos(np.radians(latitude)),
        }
    )


def _cleaning_warnings(binner: Binner) -> list[str]:
    counts, rows, texts = binner.counts, binner.pings.rows, []
    unknown, towing = counts["speed unknown"], counts["speed unknown, towing"]
    if (faulty := counts["missing"] + counts["invalid"] - unknown + towing) > _MANY_FAULTY * rows:
        texts.append(
            f"{faulty / rows:.1%} of the rows ({faulty:,}) had a missing or invalid value. Their "
            "time may go to the vessel's next ping, so the swept area may be too low or too high."
        )
    if unknown > _MANY_FAULTY * rows:
        texts.append(
            f"{unknown / rows:.1%} of the rows ({unknown:,}) had no speed in "
            f"{binner.pings.header('speed')}, or a code such as 102.3. Their times and positions "
            f"still count, and by those {towing:,} of them were towing."
        )
    if codes := binner.pings.codes:
        texts.append(
            f"Pings at exactly {' or '.join(codes)}, far from all others, counted as invalid. "
            "Receivers report that when they have no fix."
        )
    if counts["conflicting"]:
        texts.append(
            f"{counted(counts['conflicting'], 'duplicate')} had another position or speed than "
            "the row with the same vessel and time. The southernmost valid one was kept."
            + " So many suggest that the times lack their true dates, or the vessels their own "
            "names: check model.columns." * (counts["conflicting"] > _MANY_FAULTY * rows)
        )
    if counts["null_island"]:
        texts.append(
            f"{counted(counts['null_island'], 'towing ping')} at exactly 0° N, 0° E stayed in. "
            "Some receivers report that when they have no fix."
        )
    return texts


def _speed_warnings(binner: Binner) -> list[str]:
    count = binner.counts["no speed"]
    text = (
        f"No speed could be derived for {counted(count, 'ping')} with no other within "
        f"model.max_gap_hours={binner.settings.max_gap_hours:g}. They count under speed."
    )
    return [text] if count else []


def _interval_warnings(binner: Binner) -> list[str]:
    counts, limit, texts = binner.counts, binner.settings.max_gap_hours, []
    if counts["capped"]:
        texts.append(
            f"Vessels that usually report less often than model.max_gap_hours={limit:g} had "
            f"{counted(counts['capped'], 'towing ping')} cut to that many hours, which may "
            "understate the swept area."
        )
    if counts["guessed"] > _MANY_GUESSED * counts["kept"]:
        texts.append(
            f"{counts['guessed'] / counts['kept']:.0%} of the towing pings were a vessel's first, "
            f"or followed a gap of over {limit:g} hours, so their time is assumed, not measured."
        )
    if counts["lone"]:
        basis = "the fleet's capped median" if binner.fleet_interval else "as no vessel has one"
        texts.append(
            f"{counted(counts['lone'], 'vessel')} with a single ping had no interval, and "
            f"got {amount(binner.lone_hours)} h, {basis}."
        )
    return texts
