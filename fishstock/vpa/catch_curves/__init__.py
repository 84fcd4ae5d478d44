"""Total mortality from the decline of catch with age. docs/vpa.md gives the equations.

``catch_curve(stock)`` covers every year or cohort of a stock. The estimators take plain arrays.
"""

from fishstock.vpa.catch_curves.estimators import Mortality, chapman_robson, paloheimo, regression
from fishstock.vpa.catch_curves.stocks import catch_curve
from fishstock.vpa.tabulation import Tabulation

__all__ = ["Mortality", "Tabulation", "catch_curve", "chapman_robson", "paloheimo", "regression"]
