"""A stock as an Excel workbook, with a sheet for each table."""
