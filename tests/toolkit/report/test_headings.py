import numpy as np
import pandas as pd

from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.text import AMOUNT, SHARE, Format

NEVER = Format(0, missing="never")
HEADINGS = Headings(catch_t="Catch (t)", status=("B/BMSY", SHARE), first_year=NEVER)
ROWS = pd.DataFrame(
    {
        "fishing_area": ["north", "south"],
        "catch_t": [1200.0, 80.0],
        "status_low": [0.4, 0.9],
        "first_year": np.nan,
        "effort": np.nan,
    }
)


def test_a_listing_labels_its_columns_and_leaves_out_blank_ones():
    pivot = HEADINGS.listing("Areas", "By area.", ROWS, ["fishing_area"])
    assert pivot.frame.index.names == ["Fishing area"]
    assert pivot.frame.loc["south"].to_dict() == {
        "Catch (t)": 80,
        "B/BMSY: low": 0.9,
        "First year": "never",
    }
    assert pivot.formats() == [AMOUNT, SHARE, NEVER]
    assert ROWS.first_year.isna().all()


def test_columns_that_are_asked_for_are_shown_in_that_order():
    pivot = HEADINGS.listing("Areas", "By area.", ROWS, ["fishing_area"], "effort", "catch_t")
    assert list(pivot.frame) == ["Effort", "Catch (t)"]


def test_crossing_keeps_the_users_labels_and_marks_gaps():
    pivot = HEADINGS.crossed("Areas", "", ROWS, "catch_t", "fishing_area", "status_low", NEVER)
    assert pivot.frame.index.name == "Catch (t)"
    assert pivot.frame.to_dict("list") == {"north": ["never", 0.4], "south": [0.9, "never"]}
