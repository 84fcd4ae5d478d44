"""Judging fits: diagnostics, the bootstrap, simulation and the comparison of methods."""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use

if TYPE_CHECKING:
    from fishstock.diagnostics import bootstrap, compare, diagnosis, simulate
    from fishstock.diagnostics.diagnosis import Diagnosis, diagnose
    from fishstock.diagnostics.influence import leave_one_out
    from fishstock.diagnostics.peels import mohns_rho, retrospective
    from fishstock.diagnostics.prediction import hindcast, mase
    from fishstock.diagnostics.profiles import profile
    from fishstock.diagnostics.recovery import self_test
    from fishstock.diagnostics.residuals import runs_test
    from fishstock.diagnostics.starts import jitter
    from fishstock.diagnostics.verdicts import Diagnostic, Verdict

__all__ = [
    "Diagnosis",
    "Diagnostic",
    "Verdict",
    "bootstrap",
    "compare",
    "diagnose",
    "diagnosis",
    "hindcast",
    "jitter",
    "leave_one_out",
    "mase",
    "mohns_rho",
    "profile",
    "retrospective",
    "runs_test",
    "self_test",
    "simulate",
]

on_first_use(
    __name__,
    {
        "diagnosis": ("Diagnosis", "diagnose"),
        "verdicts": ("Diagnostic", "Verdict"),
        "peels": ("mohns_rho", "retrospective"),
        "prediction": ("hindcast", "mase"),
        "starts": ("jitter",),
        "profiles": ("profile",),
        "influence": ("leave_one_out",),
        "residuals": ("runs_test",),
        "recovery": ("self_test",),
    },
)
