"""A selectivity curve that a user wrote as a Python function."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator

from fishstock._arrays import Array
from fishstock.data.schema import Schema
from fishstock.errors import InputError, Key, unknown
from fishstock.estimation.options import Estimate
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, Values
from fishstock.estimation.user_code import blamed, held_in, numeric_arguments, put

_PREFIX = "python:"
# By default a positive parameter stays within this factor of its start.
_REACH = 100.0
_HINT = (
    " A curve is traced for its derivatives, so build it from numpy's functions: np.where in "
    "place of `if`, np.exp in place of math.exp, and no assignment into an array."
)


class MissingCurveError(InputError):
    """Settings that were read from a file name a function, which only Python can supply."""


class _Trial(NamedTuple):
    components: Values


class OwnCurve(str):
    """A function in the place of a curve's name. Files keep only the text, ``python:NAME``."""

    function: Callable[..., Any]

    def __new__(cls, function: Callable[..., Any]) -> Self:
        name = getattr(function, "__name__", type(function).__name__)
        curve = super().__new__(cls, _PREFIX + name)
        curve.function = function
        return curve

    def __reduce__(self) -> tuple[Any, ...]:
        # By value, as another process cannot import a function from a notebook.
        import cloudpickle

        return _unpickled, (cloudpickle.dumps(self.function),)

    def __call__(self, axis: Array, **arguments: Any) -> Array:
        return np.maximum(self.function(axis.copy(), **arguments), 0.0)

    def parameters(self, options: Mapping[str, float | Estimate], key: Key) -> list[Parameter]:
        """One for each numeric argument: positive, unless it or its option says otherwise."""
        declared = []
        for name, default in numeric_arguments(self.function).items():
            option = options.get(name, Estimate())
            start, lower = (
                (option.start, option.lower) if isinstance(option, Estimate) else (option, None)
            )
            start = default if start is None else start
            if start is None or not math.isfinite(start):
                raise InputError(
                    f"needs a start: give {self.name} a default for it, or give it a start here",
                    (*key, "parameters", name),
                )
            if all(value > 0 for value in (default, start, lower) if value is not None):
                bounds = start / _REACH, start * _REACH
                declared.append(Parameter(name, float(start), *bounds, "log", nuisance=True))
            else:
                declared.append(Parameter(name, float(start), nuisance=True))
        return declared

    @property
    def name(self) -> str:
        return f"the function '{self.removeprefix(_PREFIX)}'"

    def check(self, axis: Array, parameters: Mapping[str, Parameter], key: Key) -> None:
        """Try the function at its start, on numbers and then on symbols, to fail clearly."""

        def total(values: Values, _: Values) -> _Trial:
            arguments = {name: values[p.name] for name, p in parameters.items()}
            return _Trial({"total": np.sum(self(axis, **arguments))})

        def refuse(cause: str) -> InputError:
            return InputError(f"{self.name} {cause}", key)

        with np.errstate(all="ignore"):
            curve = self._tried(key, self, axis, **{n: p.value for n, p in parameters.items()})
            if np.shape(curve) != axis.shape:
                raise refuse(
                    f"must return one value for each of the {len(axis)} ages or lengths, not an "
                    f"array of shape {np.shape(curve)}"
                )
            if not np.isfinite(curve).all():
                raise refuse(f"is not finite at {axis[~np.isfinite(curve)][0]:g}, at its start")
            if not curve.any():
                raise refuse("selects nothing at its start")
            problem = self._tried(key, Problem, list(parameters.values()), total, {})
            value, gradient = problem.value_and_gradient(problem.start())
        if not math.isclose(value, curve.sum(), rel_tol=1e-6):
            raise refuse(f"gives other values from one call to the next.{_HINT}")
        if not np.isfinite(gradient).all():
            raise refuse(
                f"has no finite slope in {problem.names[int(np.argmin(np.isfinite(gradient)))]}. "
                "Keep the argument of a root or a logarithm above zero at every age, even in the "
                "unused branch of np.where"
            )

    def _tried(self, key: Key, call: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        try:
            return call(*args, **kwargs)
        except Exception as error:
            hint = _HINT if isinstance(error, TypeError | ValueError | AttributeError) else ""
            cause = f"{self.name} raised {type(error).__name__}: {str(error).rstrip('.')}.{hint}"
            raise blamed(self.function, error, cause, key) from error


def _unpickled(content: bytes) -> OwnCurve:
    import cloudpickle

    return OwnCurve(cloudpickle.loads(content))


def curve_choice(names: Sequence[str]) -> PlainValidator:
    """Reads one of ``names``, a function, or the text that a function was saved as."""

    def read(given: Any) -> str:
        if isinstance(given, str):
            if given not in names and not given.startswith(_PREFIX):
                raise InputError(unknown("curve", given, names))
            return given
        try:
            inspect.signature(given).bind_partial(None)
        except (TypeError, ValueError):
            raise InputError(
                f"must be the name of a curve, or a function of ages or lengths, not {given!r}"
            ) from None
        return OwnCurve(given)

    return PlainValidator(read)


def require_function(curve: str, key: Key) -> None:
    """Refuse a curve that is only the saved name of a function. ``key`` leads to it."""
    if curve.startswith(_PREFIX) and not isinstance(curve, OwnCurve):
        change = name = curve.removeprefix(_PREFIX)
        for part in reversed(key[1:]):
            change = f'{{"{part}": {change}}}'
        raise MissingCurveError(
            f"is the Python function '{name}', and no file holds or runs code. To fit again, "
            f"define it and pass it in Python: result.refit(settings=result.settings.changed("
            f"{change}))",
            key,
        )


class WithCurves(Schema):
    """Settings whose table keeps its functions, so that changed copies have them too."""

    def to_table(self) -> dict[str, Any]:
        table = super().to_table()
        for key, curve in held_in(self, OwnCurve):
            put(table, key, curve)
        return table
