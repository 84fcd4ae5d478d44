"""A stock's data: immutable, validated, and labelled by year and age."""

from fishstock.data.biology import Growth, Units
from fishstock.data.composition import Composition
from fishstock.data.fleet import Fleet
from fishstock.data.index import AgeIndex, Index
from fishstock.data.stock import Stock

__all__ = ["AgeIndex", "Composition", "Fleet", "Growth", "Index", "Stock", "Units"]
