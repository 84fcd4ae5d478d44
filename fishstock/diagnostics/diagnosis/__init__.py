"""Can a fit be trusted? Every diagnostic, for every method. See docs/diagnostics.md."""

from fishstock.diagnostics.diagnosis.influence import leave_one_out
from fishstock.diagnostics.diagnosis.peels import mohns_rho, retrospective
from fishstock.diagnostics.diagnosis.prediction import hindcast, mase
from fishstock.diagnostics.diagnosis.profiles import profile
from fishstock.diagnostics.diagnosis.recovery import self_test
from fishstock.diagnostics.diagnosis.residuals import runs_test
from fishstock.diagnostics.diagnosis.running import Diagnosis, diagnose
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.starts import jitter
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic, Verdict

__all__ = [
    "Diagnosis",
    "Diagnostic",
    "Settings",
    "Verdict",
    "diagnose",
    "hindcast",
    "jitter",
    "leave_one_out",
    "mase",
    "mohns_rho",
    "profile",
    "retrospective",
    "runs_test",
    "self_test",
]
