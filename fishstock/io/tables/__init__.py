"""The one reader of tables, and their writer.

``grid`` opens delimited text or a sheet as rows of cells. ``amounts`` reads a grid as numbers by
year or age, by way of ``heading``, ``layout`` and ``series``. ``records`` reads one as a row for
each haul.
"""

from fishstock.io.tables.amounts import Table, read_table
from fishstock.io.tables.held import HeldTable
from fishstock.io.tables.writing import csv_text, unguarded

__all__ = ["HeldTable", "Table", "csv_text", "read_table", "unguarded"]
