from pathlib import Path

import pytest

import fisheries_jax

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize(
    ("files", "msy", "warning"),
    [
        (["fishing_years"], 6041.9, ""),
        (["space_separated"], 6041.9, ""),
        (["wide_series"], 6041.9, ""),
        (["two_files_catch", "two_files_index"], 6041.9, ""),
        (["quoted_thousands"], 12085.9, ""),
        (["landings_and_catches"], 6041.9, "the catch is 'catches', not 'landings'"),
    ],
)
def test_one_series_as_people_write_it(files, msy, warning):
    paths = [CASES / f"{name}.csv" for name in files]
    result = fisheries_jax.run("surplus", data=paths if paths[1:] else paths[0])
    assert result.tables["fits"].set_index("method").msy["dynamic"] == pytest.approx(msy, abs=0.05)
    assert [warning in each for each in result.warnings] == [True] * bool(warning)
