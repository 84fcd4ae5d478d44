"""Run numpy code on symbols, so that CasADi can differentiate it.

A ``Traced`` stands in for an array. numpy hands every operation on it to the methods here,
which record the operation in a CasADi graph. Equations therefore need no second, symbolic form.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import casadi
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

Positions = NDArray[np.int_]


class Traced(NDArrayOperatorsMixin):
    """An array of symbols: a flat CasADi vector, and each cell's position in it.

    Slicing, reshaping and broadcasting only rearrange the positions.
    """

    def __init__(self, cells: Any, positions: Positions) -> None:
        self._cells = cells
        self._positions = np.asarray(positions)

    @classmethod
    def of(cls, cells: Any, shape: tuple[int, ...]) -> Traced:
        """View a CasADi vector, in row-major order, as an array."""
        return cls(cells, np.arange(math.prod(shape)).reshape(shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._positions.shape

    @property
    def ndim(self) -> int:
        return self._positions.ndim

    @property
    def size(self) -> int:
        return self._positions.size

    @property
    def T(self) -> Traced:
        return Traced(self._cells, self._positions.T)

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, key: Any) -> Traced:
        return Traced(self._cells, self._positions[key])

    def __iter__(self) -> Iterator[Traced]:
        return (self[row] for row in range(len(self)))

    def sum(self, axis: int | None = None) -> Any:
        return np.sum(self, axis=axis)

    def mean(self, axis: int | None = None) -> Any:
        return np.mean(self, axis=axis)

    def max(self, axis: int | None = None) -> Any:
        return np.max(self, axis=axis)

    def __bool__(self) -> bool:
        raise TypeError(
            "a model cannot branch on a parameter; use np.where, np.minimum or np.maximum"
        )

    def __array__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("a parameter cannot go into a numpy array; use np.stack or np.concatenate")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # Dropping ``out`` makes ``x += y`` rebind x, as it does for a number.
        options.pop("out", None)
        if ufunc is np.matmul:
            return _matmul(*inputs)
        if ufunc.__name__ not in _UFUNCS or method != "__call__" or options:
            raise TypeError(f"cannot differentiate {ufunc.__name__}; use {', '.join(_UFUNCS)}")
        shape = np.broadcast_shapes(*(_shape(operand) for operand in inputs))
        operands = [flat(operand, shape if _shape(operand) else None) for operand in inputs]
        return Traced.of(_UFUNCS[ufunc.__name__](*operands), shape)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function in (np.shape, np.ndim, np.size):
            return function(self._positions)
        if function in _REARRANGING:
            return Traced(self._cells, function(self._positions, *args[1:], **kwargs))
        if function in (np.stack, np.concatenate):
            return _join(function, *args, **kwargs)
        if function in _FUNCTIONS:
            return _FUNCTIONS[function](*args, **kwargs)
        raise TypeError(f"cannot differentiate np.{function.__name__}")


def flat(array: Any, shape: tuple[int, ...] | None = None) -> Any:
    """The cells of an array, traced or not, as a CasADi vector, after broadcasting to ``shape``."""
    values = array._positions if isinstance(array, Traced) else np.asarray(array, float)
    if shape is not None and shape != values.shape:
        values = np.broadcast_to(values, shape)
    if not values.size:
        return casadi.SX(0, 1)
    if not isinstance(array, Traced):
        return _constant(values.tobytes())
    wanted = values.ravel().tolist()
    if wanted != list(range(array._cells.numel())[wanted[0] : wanted[0] + len(wanted)]):
        taken = array._cells.get_nz(False, wanted)
        return taken if taken.size2() == 1 else taken.T
    if len(wanted) == array._cells.numel():
        return array._cells
    return array._cells.get_nz(False, slice(wanted[0], wanted[-1] + 1))


@lru_cache(maxsize=256)
def _constant(raw: bytes) -> Any:
    return casadi.SX(np.frombuffer(raw))


def _shape(operand: Any) -> tuple[int, ...]:
    return operand.shape if isinstance(operand, Traced) else np.shape(operand)


def _join(function: Any, arrays: Sequence[Any], axis: int = 0) -> Traced:
    cells, positions, offset = [], [], 0
    for array in arrays:
        shape = _shape(array)
        cells.append(flat(array))
        positions.append(offset + np.arange(math.prod(shape)).reshape(shape))
        offset += math.prod(shape)
    return Traced(casadi.vertcat(*cells), function(positions, axis=axis))


def _along(array: Traced, axis: int | None) -> Traced:
    """The array with ``axis`` moved last, or flattened if there is no axis."""
    positions = array._positions
    return Traced(
        array._cells, positions.ravel() if axis is None else np.moveaxis(positions, axis, -1)
    )


def _sum(array: Traced, axis: int | None = None, keepdims: bool = False) -> Traced:
    rows = _along(array, axis)
    shape = np.sum(array._positions, axis=axis, keepdims=keepdims).shape
    if rows.ndim == 1:
        return Traced.of(casadi.densify(casadi.sum1(flat(rows))), shape)
    columns = casadi.reshape(flat(rows), rows.shape[-1], math.prod(rows.shape[:-1]))
    return Traced.of(casadi.densify(casadi.sum1(columns)).T, shape)


def _mean(array: Traced, axis: int | None = None, keepdims: bool = False) -> Any:
    return _sum(array, axis, keepdims) / _along(array, axis).shape[-1]


def _running(step: Any, array: Traced, axis: int | None) -> list[Traced]:
    rows = _along(array, axis)
    totals = [rows[..., 0]]
    for position in range(1, rows.shape[-1]):
        totals.append(step(totals[-1], rows[..., position]))
    return totals


def _extreme(step: Any) -> Callable[..., Traced]:
    def reduce(array: Traced, axis: int | None = None) -> Traced:
        rows = _along(array, axis)
        while (length := rows.shape[-1]) > 1:
            half = (length + 1) // 2
            rows = step(rows[..., :half], rows[..., length - half :])
        return rows[..., 0]

    return reduce


def _cumulative(step: Any) -> Callable[..., Traced]:
    return lambda array, axis=None: _join(np.stack, _running(step, array, axis), axis or 0)


def _where(condition: Any, chosen: Any, otherwise: Any) -> Traced:
    shape = np.broadcast_shapes(np.shape(condition), _shape(chosen), _shape(otherwise))
    if isinstance(condition, Traced):
        parts = (flat(part, shape) for part in (condition, chosen, otherwise))
        return Traced.of(casadi.if_else(*parts), shape)
    both = casadi.vertcat(flat(chosen, shape), flat(otherwise, shape))
    first = np.arange(math.prod(shape)).reshape(shape)
    return Traced(both, np.where(np.asarray(condition), first, first + first.size))


def _clip(array: Any, low: Any, high: Any) -> Any:
    array = array if low is None else np.maximum(array, low)
    return array if high is None else np.minimum(array, high)


def _matmul(left: Any, right: Any) -> Traced:
    left_shape, right_shape = _shape(left), _shape(right)
    if len(right_shape) > 2 or left_shape[-1] != right_shape[0]:
        raise ValueError(f"cannot multiply shapes {left_shape} and {right_shape}")
    inner = right_shape[0]
    # CasADi is column-major, so a row-major vector reshapes to the transpose.
    product = casadi.mtimes(
        casadi.sparsify(casadi.reshape(flat(right), -1, inner)),
        casadi.sparsify(casadi.reshape(flat(left), inner, -1)),
    )
    return Traced.of(casadi.vec(casadi.densify(product)), left_shape[:-1] + right_shape[1:])


def _power(base: Any, exponent: Any) -> Any:
    """The offset changes no value, and gives 0^x a slope of zero in place of 0 ln 0."""
    base = base if exponent.is_constant() else base + 1e-300
    return casadi.SX.binary(casadi.OP_POW, base, exponent)


def _log_gamma(x: Any) -> Any:
    """Stirling's series at x + 8, good to 1e-11 for x > 0; CasADi has no log-gamma."""
    product = x
    for shift in range(1, 8):
        product = product * (x + shift)
    z = x + 8
    w = 1 / z**2
    series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / z
    stirling = (z - 0.5) * casadi.log(z) - z + 0.5 * math.log(2 * math.pi) + series
    return stirling - casadi.log(product)


# SX.unary and SX.binary are four times quicker to call than CasADi's overloaded operators.
_UNARY = {
    "negative": casadi.OP_NEG,
    "square": casadi.OP_SQ,
    "sqrt": casadi.OP_SQRT,
    "exp": casadi.OP_EXP,
    "expm1": casadi.OP_EXPM1,
    "log": casadi.OP_LOG,
    "log1p": casadi.OP_LOG1P,
    "tanh": casadi.OP_TANH,
    "absolute": casadi.OP_FABS,
    "erf": casadi.OP_ERF,
}
_BINARY = {
    "add": casadi.OP_ADD,
    "subtract": casadi.OP_SUB,
    "multiply": casadi.OP_MUL,
    "divide": casadi.OP_DIV,
    "maximum": casadi.OP_FMAX,
    "minimum": casadi.OP_FMIN,
    "less": casadi.OP_LT,
    "less_equal": casadi.OP_LE,
}
_UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: partial(casadi.SX.unary, code) for name, code in _UNARY.items()},
    **{name: partial(casadi.SX.binary, code) for name, code in _BINARY.items()},
    "power": _power,
    "greater": lambda x, y: casadi.SX.binary(casadi.OP_LT, y, x),
    "greater_equal": lambda x, y: casadi.SX.binary(casadi.OP_LE, y, x),
    "ndtr": lambda x: 0.5 + 0.5 * casadi.erf(x / math.sqrt(2)),
    "expit": lambda x: 0.5 + 0.5 * casadi.tanh(x / 2),
    "gammaln": _log_gamma,
}
_REARRANGING = (np.reshape, np.ravel, np.broadcast_to, np.transpose, np.moveaxis, np.flip)
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: _sum,
    np.mean: _mean,
    np.max: _extreme(np.maximum),
    np.min: _extreme(np.minimum),
    np.cumsum: _cumulative(np.add),
    np.cumprod: _cumulative(np.multiply),
    np.where: _where,
    np.clip: _clip,
}
