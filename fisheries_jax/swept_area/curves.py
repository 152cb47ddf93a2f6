"""Points along the track that leads to each towing ping."""

import polars as pl

from fisheries_jax.swept_area.settings import Settings

_ENDS = ("latitude", "longitude", "speed", "heading")


def with_starts(towing: pl.DataFrame, joined: pl.Expr) -> pl.DataFrame:
    """With the row above as ``start_...``, where a leg has ``joined`` the two."""
    return towing.with_columns(
        pl.when(joined).then(pl.col(name).shift()).alias(f"start_{name}")
        for name in _ENDS
        if name in towing.columns
    )


def along_tracks(towing: pl.DataFrame, settings: Settings, middle_speed: float) -> pl.DataFrame:
    """Each ping's ``swept`` shared among the points of its leg, of which it is the last itself."""
    count, has_leg = settings.track_points, pl.col("start_latitude").is_not_null()
    towing = towing.with_columns(swept=pl.col("swept") / pl.when(has_leg).then(count).otherwise(1))
    steps = pl.DataFrame({"t": [i / count for i in range(1, count)]}, {"t": pl.Float64})
    between = towing.filter(has_leg).join(steps, how="cross")
    position = _position(settings, middle_speed)
    kept = ["year", "vessel", "family", "latitude", "longitude", "swept", "is_ping"]
    return pl.concat([towing[kept], between.with_columns(**position, is_ping=False)[kept]])


def _position(settings: Settings, middle_speed: float) -> dict[str, pl.Expr]:
    """At the share ``t`` of the leg: on its chord, or on a cubic Hermite curve in degrees."""
    t, north, east = pl.col("t"), pl.col("start_latitude"), pl.col("start_longitude")
    chords = pl.col("latitude") - north, (pl.col("longitude") - east + 180) % 360 - 180
    moved = [t * chord for chord in chords]
    if settings.tracks == "curved":
        tangents = (_tangent(end, settings, middle_speed) for end in ("start_", ""))
        for axis, (chord, first, last) in enumerate(zip(chords, *tangents, strict=True)):
            # An end with no heading points along the chord.
            early, late = ((tangent - chord).fill_null(0) for tangent in (first, last))
            moved[axis] += t * (1 - t) * ((1 - t) * early - t * late)
    return {"latitude": (north + moved[0]).clip(-90, 90), "longitude": east + moved[1]}


def _tangent(end: str, settings: Settings, middle_speed: float) -> tuple[pl.Expr, pl.Expr]:
    """North and east, in degrees a leg."""
    speed, heading = pl.col(f"{end}speed"), pl.col(f"{end}heading").cast(pl.Float64).radians()
    shrink = pl.col(f"{end}latitude").radians().cos().clip(0.01)
    if settings.track_tension is None:
        size = speed * pl.col("hours") / (60 * shrink)
    else:
        size = settings.track_tension * speed / middle_speed
    return size * heading.cos() * shrink, size * heading.sin()
