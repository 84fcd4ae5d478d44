"""CPUE standardisation: from single hauls to a yearly index with CVs.

>>> from fishstock import glm
>>> result = glm.fit(table, glm.Settings(factors=["month"], family="tweedie"))  # doctest: +SKIP
"""

from fishstock.glm.fitting import fit, validate
from fishstock.glm.hauls import Hauls
from fishstock.glm.result import Standardisation
from fishstock.glm.settings import Alternatives, Bins, Selection, Settings

__all__ = [
    "Alternatives",
    "Bins",
    "Hauls",
    "Selection",
    "Settings",
    "Standardisation",
    "fit",
    "validate",
]
