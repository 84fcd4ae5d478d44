from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem

VALUES = np.random.default_rng(0).uniform(0.2, 3, (2, 3))
EXPRESSIONS = {
    "branch": lambda a: np.where(a > a.mean(), a**2, -a) + (a <= a.mean()) * a.sum(axis=0),
    "power of zero": lambda a: np.arange(3.0) ** np.exp(a[..., :1]),
    "clip": lambda a: np.clip(a, a.mean(), None) / a.max(),
    "arithmetic": lambda a: (2 - a) * a / (a + 1) ** 1.5 - 2**a + (-a) ** 2,
    "broadcasting": lambda a: a[:, None, :] * a.T[None, :, :1] + np.arange(3.0),
    "functions": lambda a: np.log1p(np.exp(np.tanh(a))) + np.sqrt(a) * np.expm1(a) - abs(1 - a),
    "special": lambda a: (
        special.gammaln(a**4) + special.ndtr(a) * special.expit(a) + special.erf(a)
    ),
    "limits": lambda a: np.maximum(a, 1.0) + np.minimum(a[::-1], a),
    "sums": lambda a: np.sum(a, axis=0) * np.mean(a, axis=-1, keepdims=True) + np.sum(a),
    "extremes": lambda a: np.max(a, axis=1)[:, None] * np.min(a, axis=0) + np.max(a),
    "running": lambda a: np.cumsum(a, axis=0) + np.cumprod(a, axis=-1),
    "joins": lambda a: np.concatenate([np.stack([a[1], np.ones(3)], axis=1), a[:, :2], a[:0, :2]]),
    "products": lambda a: (a @ a.T) @ (np.eye(2, 3) @ a[0]) + a[0] @ a[1] + a[1] @ a.T,
    "where": lambda a: np.where(np.eye(2, 3) > 0, a, 5.0),
    "indexing": lambda a: np.reshape(a, (3, 2))[[2, 0, 2]][np.array([True, False, True])],
}


def traced(expression):
    parameters = [Parameter(f"p{i}", value) for i, value in enumerate(VALUES.ravel())]

    def model(values, data):
        array = expression(np.reshape(np.stack(list(values.values())), (2, 3)))
        return SimpleNamespace(array=array, components={"total": np.sum(array**2)})

    return Problem(parameters, model, {})


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_tracing_agrees_with_numpy_in_value_and_gradient(name):
    problem = traced(EXPRESSIONS[name])
    x = problem.start()
    array = problem.derive(lambda state: {"array": state.array}).values(problem, x)["array"]
    assert array.shape == EXPRESSIONS[name](VALUES).shape
    assert_allclose(array, EXPRESSIONS[name](VALUES), rtol=1e-10)
    differences = [
        (problem.components(x + step)["total"] - problem.components(x - step)["total"]) / 2e-6
        for step in 1e-6 * np.eye(6)
    ]
    assert_allclose(problem.value_and_gradient(x)[1], differences, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    "expression", [lambda a: a if a[0, 0] else -a, np.sin, np.sort, np.array, lambda a: a == 0]
)
def test_what_cannot_be_differentiated_is_refused(expression):
    with pytest.raises(TypeError, match="cannot"):
        traced(expression)
