"""Self-contained HTML reports, and saving a result with one."""

from fishstock.report.saving import save_result

__all__ = ["save_result"]
