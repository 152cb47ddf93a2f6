"""The one reader of users' tables: CSV, TSV, xlsx or a DataFrame."""

from fisheries_jax.toolkit.tables.table import Column, Reader, Table

__all__ = ["Column", "Reader", "Table"]
