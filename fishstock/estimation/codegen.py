"""A traced graph as C source.

CasADi's own generator writes the graph as one function, which takes a compiler eight times longer
than the same statements cut into short functions. Each statement is one of the interpreter's
operations, in the same order, so the two give the same bits.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import casadi

ENTRY = "evaluate"
_STATEMENTS = 400
_SIGNATURE = "(const double **in, double **out, double *restrict w)"
_LIBRARY = ("sqrt", "exp", "expm1", "log", "log1p", "tanh", "fabs", "erf")
_EXPRESSIONS = {
    **{getattr(casadi, f"OP_{name.upper()}"): f"{name}({{0}})" for name in _LIBRARY},
    casadi.OP_ADD: "{0}+{1}",
    casadi.OP_SUB: "{0}-{1}",
    casadi.OP_MUL: "{0}*{1}",
    casadi.OP_DIV: "{0}/{1}",
    casadi.OP_NEG: "-{0}",
    casadi.OP_INV: "1./{0}",
    casadi.OP_SQ: "{0}*{0}",
    casadi.OP_TWICE: "2.*{0}",
    casadi.OP_POW: "pow({0},{1})",
    casadi.OP_CONSTPOW: "pow({0},{1})",
    casadi.OP_FMAX: "fmax({0},{1})",
    casadi.OP_FMIN: "fmin({0},{1})",
    casadi.OP_LE: "{0}<={1}",
    casadi.OP_LT: "{0}<{1}",
    casadi.OP_EQ: "{0}=={1}",
    casadi.OP_NOT: "!{0}",
    casadi.OP_SIGN: "{0}<0?-1.:{0}>0?1.:{0}",
    casadi.OP_IF_ELSE_ZERO: "{0}?{1}:0.",
}


class _Step(NamedTuple):
    """``text`` is a format for the values in the work slots that it ``reads``."""

    text: str
    reads: list[int]
    writes: int | None


def c_source(function: Any) -> str:
    """``evaluate(in, out, w)`` for an SX function, with ``function.sz_w()`` doubles in ``w``.

    Raises:
        NotImplementedError: If the graph has an operation that is not listed here.
    """
    steps = [_step(function, position) for position in range(function.n_instructions())]
    bodies: list[str] = []
    needed: set[int] = set()
    # Last first, so that each part knows which of its values the later ones read.
    for start in reversed(range(0, len(steps), _STATEMENTS)):
        body, needed = _part(steps[start : start + _STATEMENTS], needed)
        bodies.insert(0, body)
    parts = [
        f"static __attribute__((noinline)) void part{number}{_SIGNATURE}{{\n{body}}}\n"
        for number, body in enumerate(bodies)
    ]
    calls = "".join(f"part{number}(in,out,w);\n" for number in range(len(parts)))
    return f"#include <math.h>\n{''.join(parts)}void {ENTRY}{_SIGNATURE}{{\n{calls}}}\n"


def _step(function: Any, position: int) -> _Step:
    code = function.instruction_id(position)
    reads, writes = function.instruction_input(position), function.instruction_output(position)
    if code in _EXPRESSIONS:
        return _Step(_EXPRESSIONS[code], reads, writes[0])
    if code == casadi.OP_INPUT:
        return _Step(f"in[{reads[0]}][{reads[1]}]", [], writes[0])
    if code == casadi.OP_OUTPUT:
        return _Step(f"out[{writes[0]}][{writes[1]}]={{0}}", reads, None)
    if code == casadi.OP_CONST:
        value = function.instruction_constant(position)
        text = value.hex() if math.isfinite(value) else str(value).upper()
        return _Step(text.replace("INF", "INFINITY"), [], writes[0])
    raise NotImplementedError(f"no C for CasADi's operation {code}")


def _part(steps: list[_Step], needed: set[int]) -> tuple[str, set[int]]:
    """Statements that store only the slots ``needed`` afterwards, and the slots needed before."""
    local: dict[int, str] = {}
    last = {step.writes: number for number, step in enumerate(steps)}
    lines: list[str] = []
    loaded: set[int] = set()
    for number, (text, reads, writes) in enumerate(steps):
        loaded.update(slot for slot in reads if slot not in local)
        expression = text.format(*[local.get(slot) or f"w[{slot}]" for slot in reads])
        if writes is None:
            lines.append(f"{expression};\n")
            continue
        local[writes] = f"v{number}"
        store = f"w[{writes}]=" if last[writes] == number and writes in needed else ""
        lines.append(f"double v{number}={store}{expression};\n")
    return "".join(lines), needed.difference(local) | loaded
