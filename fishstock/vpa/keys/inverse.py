"""The inverse key: ages from lengths in a year that has no key of its own."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishstock.errors import InputError, spans
from fishstock.estimation.checked import ConvergenceWarning
from fishstock.estimation.fit_tables import long_table
from fishstock.estimation.optimiser import minimise
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, Values
from fishstock.likelihood.compositions import multinomial
from fishstock.vpa.keys.key import by_class, in_classes, sample_sizes

_EM_STEPS = 200


class _State(NamedTuple):
    components: dict[str, Any]


def inverse_key(
    length_at_age: pd.DataFrame, lengths: pd.DataFrame, *, measured: float | pd.Series[float]
) -> pd.DataFrame:
    """The proportions at age most likely to have given each year's length frequencies.

    It maximises H Σ f(l) ln Σ g(l, a) P(a). That is concave in P, so there is one maximum, but it
    often lies where some P is zero. Adding H Σ P to the objective makes the P sum to one by
    themselves, and leaves only the bounds P ≥ 0.

    Args:
        length_at_age: g, length classes down and ages across, as ``AgeLengthKey.length_at_age``
            gives it. Each column is scaled to sum to one, and is taken as exact.
        lengths: Years by length classes, in counts or proportions.
        measured: The number of fish measured, H: one number, or one for each year.

    Returns:
        ``proportion``, ``se`` and ``converged`` by year and age. A zero has no ``se``.
    """
    shapes = by_class(length_at_age, "length_at_age")
    shapes = shapes[shapes.sum(axis=1) > 0]
    if np.linalg.matrix_rank(shapes.to_numpy()) < len(shapes.columns):
        raise InputError(
            "lengths cannot tell these ages apart; there must be at least as many length classes "
            "as ages, and no age may have the lengths of a mixture of the others",
            ("length_at_age",),
        )
    g = (shapes / shapes.sum()).to_numpy()
    table = in_classes(lengths, shapes.index)
    sizes = sample_sizes(measured, table.index)

    def model(values: Values, data: Values) -> _State:
        shares = np.stack(list(values.values()))
        misfit = multinomial(data["f"], g @ shares, data["size"])
        return _State({"lengths": misfit + data["size"] * (np.sum(shares) - 1)})

    parameters = [Parameter(f"age_{age}", 0.5, 0.0, 2.0) for age in shapes.columns]
    problem = Problem(parameters, model, {"f": g[:, 0], "size": np.ones(())})
    found, errors, settled = [], [], []
    for f, size in zip(table.to_numpy(), sizes, strict=True):
        # Expectation-maximisation nears the maximum safely, but is slow to arrive.
        shares = np.full(len(parameters), 1 / len(parameters))
        for _ in range(_EM_STEPS):
            shares = shares * (np.divide(f, g @ shares, out=0 * f, where=f > 0) @ g)
        solution = minimise(problem.with_data({"f": f, "size": size}), shares)
        # The Hessian lets the total vary, which adds P² / H to each variance.
        variance = np.maximum(np.diag(solution.covariance) - solution.x**2 / size, 0.0)
        found.append(solution.x / solution.x.sum())
        errors.append(np.where(solution.at_bound, np.nan, np.sqrt(variance)))
        settled.append(solution.is_minimum)
    if not all(settled):
        years = spans(table.index[~np.array(settled)])
        message = f"The lengths of {years} do not determine the proportions at age."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return long_table(
        {"year": list(table.index), "age": list(shapes.columns)},
        proportion=np.array(found),
        se=np.array(errors),
        converged=np.repeat(settled, len(parameters)),
    )
