"""Each kind of outcome as files.

A kind's module has ``summary(outcome)``, which ``--json`` prints and ``summary.json`` holds, and
``files(outcome)``, the rest of its folder but the report.
"""
