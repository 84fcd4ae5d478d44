"""Time and memory. Each module yields (name, table) pairs from ``tables()``."""
