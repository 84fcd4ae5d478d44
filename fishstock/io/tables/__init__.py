"""The one reader of tables, and their writer.

``grid`` opens delimited text or a sheet as rows of cells. ``amounts`` reads a grid as numbers by
year or age, whatever its layout, and ``records`` reads one as a row for each haul.
"""

from fishstock.io.tables.amounts import HeldTable, Table, read_table
from fishstock.io.tables.writing import csv_text, unguarded

__all__ = ["HeldTable", "Table", "csv_text", "read_table", "unguarded"]
