import pytest

from fisheries_jax.toolkit.tables import Column, Reader

YEAR = Column("year", kind="year")
TABLES = {
    "series": [
        YEAR,
        Column(
            "catch",
            setting="model.columns.catch",
            kind="amount",
            dimension="mass",
            unit="t",
            stand_ins=("landings",),
            fills=True,
        ),
        Column("index", ("cpue",), setting="model.columns.index", kind="index"),
    ],
    "sample": [
        *(
            Column(name, (), False, False, f"model.columns.{name}", None, "size", *unit, True)
            for name, unit in {"length": ("length", "cm"), "age": ("time", "years")}.items()
        ),
        Column(
            "count",
            ("n",),
            required=False,
            setting="model.columns.count",
            kind="count",
            dimension="number",
            fills=True,
        ),
    ],
    "effort": [
        YEAR,
        Column("area", text=True, known={"north", "south", "40", "41"}.__contains__),
        Column("effort", kind="amount", dimension="length", unit="km", fills=True),
        Column("target", required=False, text=True),
    ],
}


@pytest.fixture
def read_as(tmp_path, monkeypatch):
    """Reads text, in which ~ ends a line, as one of `TABLES`. Gives its columns and warnings."""
    monkeypatch.chdir(tmp_path)

    def read(kind, *texts, **settings):
        names = [f"{name}.csv" for name in "fgh"[: len(texts)]]
        for place, text in enumerate(texts):
            if text.endswith(".xlsx"):
                names[place] = text
            else:
                (tmp_path / names[place]).write_text(text.replace("~", "\n"), encoding="utf-8")
        reader = Reader(**settings)
        table = reader.read("data", names if names[1:] else names[0], TABLES[kind])
        values = {}
        for name, part in table.parts.items():
            if part.text:
                values[name] = table.text(name)
            elif part.kind == "year":
                values[name] = table.years().tolist()
            else:
                is_size = part.kind == "size"
                found = table.classes(name).values if is_size else table.numbers(name, blanks=True)
                values[name] = [None if value != value else value for value in found.tolist()]
        reader.finish()
        read.table = table
        return values, " ".join(reader.warnings)

    return read
