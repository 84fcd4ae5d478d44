"""Likelihood profiles: how well, and by which data, is a parameter determined?"""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.diagnostics.diagnosis.profile_walk import CUT, HEIGHT, Profile, walk
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.surface import (
    SAME_OBJECTIVE,
    Surface,
    better_optimum,
    surface_of,
)
from fishstock.diagnostics.diagnosis.verdicts import (
    Diagnostic,
    Verdict,
    diagnostic,
    failed_refits,
    skipped,
)
from fishstock.errors import InputError, unknown
from fishstock.estimation.analysis import assessment_check
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

NAME = "profile"
# Terms that hold the model in shape, and so cannot be in conflict with it.
_PENALTIES = ("catch_shortfall", "unobserved", "recruitment_residuals", "laplace", "priors")
_THRESHOLD = (
    f"The objective rises by {CUT:.2f} on both sides, within the bounds, and is nowhere lower. "
    f"A data set that gains over {CUT:.2f} outside that interval is a warning."
)


def profile(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Hold a parameter at a range of values, and minimise over all the others at each.

    ``statistics`` holds each parameter's 95% profile interval, in which an end that the data do
    not set is NaN. Uses ``profiles`` of the settings.
    """
    return profile_on(surface_of(fit), fit, settings or Settings())


def check_names(fit: Result, settings: Settings) -> None:
    """Refuse a parameter that a fit with parameters does not have."""
    for name in settings.profiles:
        key = ("diagnose", "profiles")
        if name == "sigma_r" and fit.method == "aspm" and name not in fit.covariance.index:
            raise InputError(
                "sigma_r has a profile only when the residuals are integrated out; set "
                'aspm.recruitment.sigma_r = "estimate"',
                key,
            )
        if len(fit.parameters) and name not in fit.parameters.index:
            raise InputError(unknown("parameter", name, fit.parameters.index), key)


def profile_on(surface: Surface | str, fit: Result, settings: Settings) -> Diagnostic:
    if isinstance(surface, str):
        return skipped(NAME, fit, surface)
    check_names(fit, settings)
    verdicts, profiles = [], {}
    failures: dict[str, str] = {}
    for name in dict.fromkeys(settings.profiles or [_scale_parameter(surface)]):
        fixed = name not in surface.problem.names
        found = profiles[name] = walk(surface.freed(name) if fixed else surface, name, free=fixed)
        verdicts.append(_verdict(name, found, fit, fixed))
        failures |= {
            f"{name} = {number(value)}": "The search stopped short of a minimum."
            for value in found.failed
        }
    gains = [
        surface.objective - found.points["objective"].min()
        for name, found in profiles.items()
        if name in surface.problem.names
    ]
    own = fit.parameters.loc[list(profiles)]
    intervals = pd.DataFrame(
        {
            "value": own["value"],
            "best": [found.best for found in profiles.values()],
            "lower": [found.lower for found in profiles.values()],
            "upper": [found.upper for found in profiles.values()],
            "delta_lower": own["lower"],
            "delta_upper": own["upper"],
        }
    ).rename_axis("parameter")
    points = pd.concat({n: found.points for n, found in profiles.items()}, names=["parameter"])
    return diagnostic(
        NAME,
        fit,
        verdicts,
        checks=(assessment_check(fit), *better_optimum(max(gains, default=0.0), NAME)),
        statistics={"intervals": intervals.to_dict("index"), "failed": len(failures)},
        tables={
            "points": points.reset_index(level=0).reset_index(drop=True),
            "intervals": intervals.reset_index(),
        },
        failures=failures,
        text_tables={f"{LEVEL:.0%} intervals.": _readable(intervals)},
    )


def _scale_parameter(surface: Surface) -> str:
    """K or, in a VPA, the last F or the first fully recruited survivors."""
    names, free = surface.problem.names, surface.problem.free
    rates = [name for name in names if name.startswith("f.")]
    vital = [parameter.name for parameter in free if not parameter.nuisance]
    return "k" if "k" in names else (rates[-1:] or vital or names)[0]


def _verdict(name: str, found: Profile, fit: Result, fixed: bool) -> Verdict:
    title, value = f"{NAME} of {name}", fit.parameters["value"][name]
    finding = f"The {LEVEL:.0%} interval is {_interval(found.lower, found.upper)}"
    finding += f"; the fit {'fixes it at' if fixed else 'has'} {number(value)}."
    finding += failed_refits(len(found.failed), len(found.failed) + len(found.points), "points")
    cut_short = _cut_short(found)
    if fixed:
        threshold = "A fixed value outside the interval is a warning."
        if value < found.lower or value > found.upper:
            meaning = f"The data prefer {number(found.best)} to the value that was assumed."
            return Verdict(title, "warn", finding, threshold, meaning)
        if cut_short:
            return Verdict(title, "warn", finding, threshold, cut_short)
        meaning = "The data do not contradict the value that was assumed."
        return Verdict(title, "pass", finding, threshold, meaning)
    assert fit.objective is not None
    if (gain := fit.objective - found.points["objective"].min()) > SAME_OBJECTIVE:
        meaning = (
            f"The objective is {gain:.3g} lower at {number(found.best)}, so the fit is not the "
            "best that this model has."
        )
        return Verdict(title, "fail", finding, _THRESHOLD, meaning)
    if open_ends := [side for side in ("lower", "upper") if np.isnan(getattr(found, side))]:
        meaning = (
            f"No {' or '.join(open_ends)} limit to {name} was found, so the data do not determine "
            "it, whatever its standard error says."
        )
        return Verdict(title, "fail", finding, _THRESHOLD, cut_short or meaning)
    if conflicts := _conflicts(found):
        pulls = "; ".join(f"{component}, towards a {side} value" for component, side in conflicts)
        meaning = (
            f"The estimate is a compromise, and will move with the weights of the data. Pulling "
            f"against the rest: {pulls}."
        )
        return Verdict(title, "warn", finding, _THRESHOLD, meaning)
    meaning = f"Both limits of {name} are set, and no data set pulls hard against the rest."
    if _at_wall(found):
        meaning += " One limit is that of a stock that could only just have yielded its catches."
    return Verdict(title, "pass", finding, _THRESHOLD, meaning)


def _cut_short(found: Profile) -> str:
    """A sentence if an end is open because the searches failed, and not because it is flat."""
    reached = found.points["value"]
    beyond = {
        "lower": any(value < reached.min() for value in found.failed),
        "upper": any(value > reached.max() for value in found.failed),
    }
    sides = " or ".join(side for side in beyond if beyond[side] and np.isnan(getattr(found, side)))
    return sides and f"The searches failed before any {sides} limit was found, so it is not known."


def _conflicts(found: Profile) -> list[tuple[str, str]]:
    # Hard against a harvest limit, the other parameters contort and any component may gain.
    points = found.points[found.points["total"] <= 2 * HEIGHT]
    outside = {"lower": points["value"] <= found.lower, "higher": points["value"] >= found.upper}
    return [
        (component, side)
        for component in found.components
        for side, rows in outside.items()
        if component not in _PENALTIES and (points[component][rows] < -CUT).any()
    ]


def _at_wall(found: Profile) -> bool:
    """Whether missing the catches is a real part of the rise at an end of the interval."""
    points = found.points
    if "catch_shortfall" not in points:
        return False
    ends = np.interp([found.lower, found.upper], points["value"], points["catch_shortfall"])
    return bool(ends.max() > CUT / 20)


def _interval(lower: float, upper: float) -> str:
    if np.isnan(lower):
        return "open at both ends" if np.isnan(upper) else f"anything below {number(upper)}"
    return (
        f"anything above {number(lower)}"
        if np.isnan(upper)
        else f"{number(lower)} to {number(upper)}"
    )


def _readable(intervals: pd.DataFrame) -> pd.DataFrame:
    rows = {
        name: {
            "In the fit": number(row["value"]),
            "Best": number(row["best"]),
            "From the profile": _interval(row["lower"], row["upper"]),
            "From the standard error": (
                _interval(row["delta_lower"], row["delta_upper"]) if row["delta_upper"] > 0 else "-"
            ),
        }
        for name, row in intervals.iterrows()
    }
    return pd.DataFrame(rows).T.rename_axis("Parameter")
