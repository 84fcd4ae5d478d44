"""Two small ecosystem models: a seabird colony with delayed breeding, and a food budget."""

from fishstock.ecosystem.budget import Budget, Feeding, Group, budget
from fishstock.ecosystem.seabirds import Colony, Cycle

__all__ = ["Budget", "Colony", "Cycle", "Feeding", "Group", "budget"]
