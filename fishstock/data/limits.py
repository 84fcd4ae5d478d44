"""The most that is read. Each is well above real use, so that a wrong file is refused at once."""

MOST_YEARS = 2000
MOST_AGES = 300
LAST_YEAR = 9999
LAST_AGE = 999
MOST_COLUMNS = 2500
# Of a stock's table, and of a table of hauls.
MOST_ROWS = 200_000
MOST_HAULS = 10_000_000
# Filled or not, in one of a stock's tables.
MOST_CELLS = 2_000_000
MOST_SHEETS = 500
# Levels of tables and lists within each other, in settings.
DEEPEST = 32
# In bytes. A workbook is measured unpacked.
LARGEST_SETTINGS = 5_000_000
LARGEST_TABLE = 50_000_000
LARGEST_FILE = 500_000_000
