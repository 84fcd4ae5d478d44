"""Whether the data identify recent biomass, which a gradient and a Hessian alone do not show."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import spans
from fishstock.estimation.checks import Check, Status
from fishstock.estimation.intervals import Z
from fishstock.estimation.optimiser import Solution
from fishstock.estimation.problem import Problem
from fishstock.estimation.text import number
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.mlvpa.search import lowered

# With a CV of 1 the 95% interval spans a factor of 50, and with 0.5 a factor of 7.
_UNIDENTIFIED_CV, _VAGUE_CV = 1.0, 0.5
# Fishing below this share of M leaves no mark on the ages that a sample could show.
_SLIGHT = 0.05
_REMEDY = (
    "Ages and catches alone can hardly tell fishing from a trend in recruitment or selectivity. "
    "Add effort or an index that covers the last years, or try another selectivity curve."
)


class Identification:
    """Judges the last year's spawning biomass.

    Attributes:
        far_end: Where some F rests on its upper bound, the parameters at the other end of its 95%
            profile-likelihood interval. The Hessian says nothing of that direction.
    """

    def __init__(self, model: Model, problem: Problem[State], solution: Solution) -> None:
        self._model, self._problem, self._solution = model, problem, solution
        self._highest = model.at_highest_rate(problem, solution.x)
        self.far_end = self._profile() if self._highest.any() else None

    def check(self, state: State, slope: Array, dispersion: float) -> Check:
        """``slope`` is ∇ln(biomass), and ``dispersion`` the excess variance of the ages."""
        subject = f"spawning biomass in {self._model.stock.years[-1]}"
        cv = self._cv(slope, dispersion)
        misfit = ", allowing for the misfit of the ages" if dispersion > 1 else ""
        spread = f"its CV is {cv:.0%}{misfit}"
        if reason := self._fault(state, cv) or (spread if cv > _UNIDENTIFIED_CV else ""):
            return _check(
                "fail",
                f"The data do not identify {subject}: {reason}. {self._biomass(state)} is where "
                "the search ended, and not an estimate.",
            )
        if self.far_end is not None:
            return _check(
                "warn",
                f"The {subject}, {self._biomass(state)}, is only a lower limit: F in "
                f"{self._years()} runs to its bound, so that every selected fish is caught. "
                f"{self._biomass(self._problem.state(self.far_end))} fits nearly as well (the 95% "
                "profile likelihood), and the intervals and standard errors of biomass, numbers "
                "and F are widened to match. Do not use that F, or project from this fit.",
            )
        if cv > _VAGUE_CV:
            return _check("warn", f"The data barely identify {subject}: {spread}.")
        return _check("pass", f"The data identify {subject}: {spread}.")

    def _fault(self, state: State, cv: float) -> str:
        model, cohorts = self._model, state.fishery.cohorts
        recent = slice(-max(len(model.stock.ages) // 2, 2), None)
        tuning = [term for term in model.terms if term.catchability]
        # Effort and relative indices carry the scale from years whose fishing left a mark.
        absolute = any(not q.estimated for term in tuning for q in term.catchability)
        tuned = any(term.seen[recent].any() for term in tuning)
        for rows, helped, fishing, lacking in (
            (slice(None), absolute, "fishing", "no absolute index sets the scale"),
            (recent, tuned, "recent fishing", "no effort or index measures those years"),
        ):
            f = cohorts.fishing_mortality[rows].max()
            if not helped and f < _SLIGHT * cohorts.natural_mortality[rows].mean():
                return (
                    f"it grows so large that {fishing} (F of {f:.1g} or less) leaves no mark on "
                    f"the ages, and {lacking}"
                )
        if self._highest.any() and self.far_end is None:
            return f"F in {self._years()} runs to its bound, yet any F down to zero fits as well"
        return "" if np.isfinite(cv) else "the objective has no distinct minimum"

    def _cv(self, slope: Array, dispersion: float) -> float:
        """The sandwich √(vᵀ H' v), with v = Σ ∇ln B and H' the Hessian at dispersion × Q.

        Ages that vary φ times more than their sample size says add φ times their share of the
        Hessian to the variance of the gradient.
        """
        problem, solution = self._problem, self._solution
        direction = solution.covariance @ slope
        variance = slope @ direction
        if dispersion > 1 and variance > 0:
            noisier = problem.with_data({"sample_size": dispersion * problem.data["sample_size"]})
            step = 1e-5 / np.abs(direction).max()
            above, below = (
                noisier.value_and_gradient(solution.x + sign * step * direction)[1]
                for sign in (1, -1)
            )
            variance = max(variance, direction @ (above - below) / (2 * step))
        return float(np.sqrt(variance))

    def _profile(self) -> Array | None:
        """Lower the bound step by step, until the objective has risen by half of χ²₁."""
        problem, solution, wanted = self._problem, self._solution, Z**2 / 2
        before, rise = solution.x, 0.0
        for x in lowered(problem, solution.x, solution.hessian, self._highest):
            risen = problem.value_and_gradient(x)[0] - solution.objective
            if risen > wanted:
                least = max(rise, 1e-9)
                return before + (x - before) * np.log(wanted / least) / np.log(risen / least)
            before, rise = x, risen
        return None

    def _biomass(self, state: State) -> str:
        biomass = self._model.biology.spawning_biomass(state.fishery.cohorts)[-1]
        return f"{number(biomass)} {self._model.stock.units.biomass}"

    def _years(self) -> str:
        names = np.array(self._problem.names)[self._highest]
        return spans(int(name.removeprefix("f.")) for name in names)


def _check(status: Status, message: str) -> Check:
    return Check("identified", status, message, _REMEDY)
