"""The one writer of results: CSV, run.json, workbook, page and figures."""
