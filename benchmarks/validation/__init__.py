"""Our figures beside published ones. Each module yields (name, table) pairs from ``tables()``."""
