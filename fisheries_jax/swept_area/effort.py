"""From the settings' pings to a table of cells, with every row accounted for."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.swept_area.catches import MATCHES, Catch, Sharer
from fisheries_jax.swept_area.grid import CELL, c_squares
from fisheries_jax.swept_area.harbours import read_harbours
from fisheries_jax.swept_area.inputs import MAX_KNOTS, SYNTHETIC, Inputs, file_sources
from fisheries_jax.swept_area.logbooks import Logbooks, read_logbooks
from fisheries_jax.swept_area.pings import Lessons, read_pings
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.synthetic import are_synthetic, synthetic_fleet
from fisheries_jax.swept_area.track_checks import TrackChecks
from fisheries_jax.swept_area.tracks import Binner
from fisheries_jax.swept_area.trips import Trips
from fisheries_jax.swept_area.widths import read_widths, with_mean
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.batch import Reread
from fisheries_jax.toolkit.text import amount, counted

KM2_PER_NM2 = 1.852**2

# Shares of the rows, past which they deserve a warning.
_MANY_FAULTY = 0.05
_MANY_GUESSED = 0.1


class Landed(NamedTuple):
    """The logbooks' catch."""

    by_species: pd.DataFrame
    """As catch.csv."""
    by_cell: pd.DataFrame
    """Beside each row of the cells: catch_kg, value_euro, and the vessels that have each."""
    fates: pd.DataFrame
    """As catch_matching.csv."""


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
    pooled: pd.DataFrame
    """As pooled_cells.csv."""
    landed: Landed | None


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
        "harbour": "within range of one of model.harbours",
        "gear": "in no logbook trip whose métier and vessel give a width",
        "kept": "towing",
    }


def measure_effort(settings: Settings, inputs: Inputs, reader: Reader, seed: int) -> Effort:
    if inputs.synthetic:
        frame, measured = synthetic_fleet(seed)
        sources, own = [frame], with_mean(measured)
    else:
        sources, own = file_sources("pings", settings.pings), None
    logbooks, harbours = read_logbooks(settings, reader), read_harbours(settings, reader)
    widths = read_widths(settings, reader, own, logbooks)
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
                trips = Trips(logbooks, pings.fleet) if logbooks else None
                sharer = Sharer(settings, inputs.months, trips) if trips else None
                metres = widths.of(pings.fleet)
                binner = Binner(
                    settings, inputs, pings, metres, checks.add, harbours, trips, sharer
                )
                binned, pooled = binner.cells()
            doubts = checks.warnings(binner)
            break
        except Reread:
            del reader.warnings[earlier:]
    paths = [source for source in sources if isinstance(source, str)]
    _record_inputs(settings, inputs, reader, paths, logbooks)

    counts, meanings = binner.counts, reasons(inputs)
    for reason in ("rows", "harbour", "gear"):
        if not counts[reason] and not (reason == "harbour" and harbours):
            del meanings[reason]
    require(
        pings.has_clock or not counts["conflicting"],
        "The pings' times are dates with no time of day. If that is in a column of its own, name "
        "both with model.columns.date and model.columns.time.",
    )
    if not counts["kept"]:
        removed = [f"{r} removed {counts[r]:,} ({why})" for r, why in meanings.items() if counts[r]]
        opening = f"No towing ping is left of {counted(pings.rows, 'row')}: {'; '.join(removed)}."
        raise InputError(" ".join([opening, *pings.hints(), *doubts, *_speed_warnings(binner)]))
    catch = sharer.catch() if sharer else None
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
            *_track_warnings(binner),
            *_logbook_warnings(binner, catch),
            *pings.fleet.file_name_warnings(paths + (logbooks.paths if logbooks else [])),
        ],
        pooled=_pooled(pooled, binned, settings),
        landed=_landed(catch, binned, settings) if catch else None,
    )


def _record_inputs(
    settings: Settings, inputs: Inputs, reader: Reader, paths: list[str], logbooks: Logbooks | None
) -> None:
    """Leave in the settings what run.json should hold: the files read, and no DataFrame."""
    if inputs.synthetic:
        reader.sources["pings"] = reader.sources["pings"]._replace(name=SYNTHETIC)
    else:
        settings.pings = _as_setting(paths)
    if logbooks:
        settings.logbooks = _as_setting(logbooks.paths)
    for key in ("net_widths", "vessels"):
        if isinstance(getattr(settings, key), pd.DataFrame):
            setattr(settings, key, None)


def _as_setting(paths: list[str]) -> str | list[str] | None:
    return paths[0] if len(paths) == 1 else paths or None


def _located(binned: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Any year, the south-west corner, and any c-square."""
    minutes = settings.cell_minutes
    table = binned.filter(["year"]).astype(np.int64)
    table["latitude"] = (binned.row * minutes / 60).round(10)
    table["longitude"] = (binned.column * minutes / 60).round(10)
    if settings.c_squares:
        table["c_square"] = c_squares(binned.row.to_numpy(), binned.column.to_numpy(), minutes)
    return table


def _cells(binned: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    minutes = settings.cell_minutes
    middle = (binned.row + 0.5) * minutes / 60
    latitude = middle if settings.reference_latitude is None else settings.reference_latitude
    table = _located(binned, settings).join(binned[["pings", "vessels", "swept_area_nm2"]])
    return table.assign(cell_area_nm2=minutes**2 * np.cos(np.radians(latitude)))


def _pooled(pooled: pd.DataFrame, binned: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    fished = binned.groupby(CELL[1:]).size().to_numpy()
    return _cells(pooled, settings).assign(
        years=fished,
        mean_all_years_nm2=pooled.swept_area_nm2 / binned.year.nunique(),
        mean_years_fished_nm2=pooled.swept_area_nm2 / fished,
    )


def _landed(catch: Catch, binned: pd.DataFrame, settings: Settings) -> Landed:
    rows = catch.by_species
    by_cell = binned[CELL].merge(catch.by_cell, how="left").drop(columns=CELL).fillna(0)
    return Landed(_located(rows, settings).join(rows.drop(columns=CELL)), by_cell, catch.fates)


def _track_warnings(binner: Binner) -> list[str]:
    counts, texts = binner.counts, []
    if binner.settings.tracks != "none" and 2 * counts["legs"] < counts["kept"]:
        texts.append(
            f"Only {counts['legs'] / counts['kept']:.0%} of the towing pings follow another that "
            "is near in time and place. The rest have no track, and sweep their own cells."
        )
    if counts["no heading"] > _MANY_GUESSED * counts["kept"]:
        texts.append(
            f"{counts['no heading'] / counts['kept']:.0%} of the towing pings have no heading in "
            f"{binner.pings.header('heading')}, so their tracks are straight at that end."
        )
    return texts


def _logbook_warnings(binner: Binner, catch: Catch | None) -> list[str]:
    if not (binner.trips and catch):
        return []
    counts, texts = binner.counts, list(binner.trips.logbooks.warnings)
    if counts["gear"]:
        texts.append(
            f"{counts['gear'] / (counts['gear'] + counts['kept']):.1%} of the pings at a towing "
            "speed were left out: they are in no trip, or its métier or its vessel's size gives no "
            "width. If they were trawling, the swept area is too low."
        )
    if counts["no trip"] > _MANY_FAULTY * counts["kept"]:
        texts.append(
            f"{counts['no trip'] / counts['kept']:.1%} of the towing pings are in no logbook trip. "
            "They sweep their area, but get no catch."
        )
    kg = catch.fates.groupby("matched").catch_kg.sum().drop("month", errors="ignore")
    if not binner.trips.logbooks.species:
        texts.append("The logbooks have no column such as LE_KG_COD, so no catch was shared.")
    if kg.get("left_over", 0) > _MANY_FAULTY * kg.sum():
        texts.append(
            f"{kg['left_over'] / kg.sum():.1%} of the logbooks' catch is of trips with no towing "
            "ping, and is in no cell. Vessels that send no pings, and other gears, cause that."
        )
    if 2 * kg.get("trip", 0) > kg.filter(list(MATCHES)).sum():
        texts.append(
            "Most of the catch that was shared names no rectangle in which its trip towed, so it "
            "is spread over whole trips. Check LE_RECT."
        )
    if binner.trips.overlapping:
        texts.append(
            f"{counted(binner.trips.overlapping, 'trip')} of the logbooks began before the same "
            "vessel had landed from another. A ping in both is of the later."
        )
    if catch.vessels < binner.settings.min_vessels:
        texts.append(
            f"In some year only {counted(catch.vessels, 'vessel')} had logbooks, so even the "
            "total catch may be confidential."
        )
    return texts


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
    if binner.harbours and not counts["harbour"]:
        texts.append(
            "No ping at a towing speed is within range of model.harbours. Check that its lon and "
            "lat are not swapped, and that its range is in km."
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
