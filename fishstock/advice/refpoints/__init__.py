"""Reference points, the f0.1 quota and the risk of constant catches, from any assessment.

``calculate(source, settings)`` takes a fit or a table by age. docs/refpoints.md defines each point.
"""

from fishstock.advice.refpoints.calculation import calculate, msy_under
from fishstock.advice.refpoints.result import ReferencePoints
from fishstock.advice.refpoints.settings import GivenCurve, Risk, Settings

__all__ = ["GivenCurve", "ReferencePoints", "Risk", "Settings", "calculate", "msy_under"]
