"""Report sections for tables that only some methods make.

Each module here has ``sections(result)``, which yields nothing for a result without its tables.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator

from fishstock.estimation.result import Result
from fishstock.report.page import Section


def extra_sections(result: Result) -> Iterator[Section]:
    for module in pkgutil.iter_modules(__path__):
        yield from importlib.import_module(f"{__name__}.{module.name}").sections(result)
