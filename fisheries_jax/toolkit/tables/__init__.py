"""The one reader of users' tables: CSV, TSV, xlsx or a DataFrame.

A method declares its columns (column), and `Reader.read` then takes these steps:

1. bytes to rows (cells, sheets), the header among them (finding), and columns of cells (grid);
2. wide, stacked and split tables to one shape (shapes, joins);
3. a part for each column (parts, words), labels and units that are given once
   (margins), totals left out (totals), and the rest named (unused).

A `Table` gives the values, with their units converted (units) and their codes blanked (codes).
"""

from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.reader import Reader
from fisheries_jax.toolkit.tables.table import Table

__all__ = ["Column", "Reader", "Table"]
