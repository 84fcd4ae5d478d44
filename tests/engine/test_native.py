import shutil

import casadi
import numpy as np
import pytest

from fishstock.estimation import codegen, graph, native, tracing
from fishstock.estimation.graph import Graph

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
X = np.array([0.3, 1.7])


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHSTOCK_CACHE", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    return tmp_path / "compiled"


def small(factor=2.0):
    x = casadi.SX.sym("x", 2)
    made = Graph([x], [factor * casadi.exp(x[0]) * x[1]])
    made(X)
    return made


def test_every_traced_operation_and_its_derivative_gives_the_same_bits(monkeypatch):
    monkeypatch.setattr(codegen, "_STATEMENTS", 7)
    x = casadi.SX.sym("x", 2)
    binary = {*tracing._BINARY, "power", "greater", "greater_equal"}
    cells = [f(x[0], x[1]) if name in binary else f(x[0]) for name, f in tracing._UFUNCS.items()]
    cells.append(casadi.if_else(x[0] < x[1], x[0] ** 2, x[1]))
    cells = casadi.vertcat(*cells, x[0] ** -2.5, -3 * x[1], casadi.fmin(x[0], np.inf))
    made = Graph([x], [cells, casadi.gradient(casadi.sumsqr(cells), x)])
    points = [X, *np.random.default_rng(0).normal(0, 2, (50, 2)), np.zeros(2), X * np.nan]
    before = [np.concatenate(made(point)) for point in points]
    assert made.compile()
    np.testing.assert_array_equal([np.concatenate(made(point)) for point in points], before)


def test_a_long_job_compiles_and_the_next_needs_no_compiler(cache, monkeypatch):
    monkeypatch.setattr(graph, "LOOK_AFTER", 3)
    monkeypatch.setattr(graph, "COMPILE_AFTER", 5)

    def compiled_by_call(made):
        return [bool(made(X)) and made.compiled for _ in range(4)]

    assert compiled_by_call(small()) == [False, False, False, True]
    assert len(list(cache.iterdir())) == 1
    monkeypatch.setenv("CC", "no-such-compiler")
    assert compiled_by_call(small()) == [False, True, True, True]
    assert not small(3.0).compile()


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false", "true", "'"])
def test_a_missing_or_broken_compiler_costs_only_time(cache, monkeypatch, compiler):
    monkeypatch.setenv("CC", compiler)
    made = small()
    assert not made.compile()
    assert made(X)[0] == pytest.approx(2 * np.exp(0.3) * 1.7)
    assert not list(cache.iterdir())


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_file_is_deleted_unopened_and_built_again(cache, kept):
    assert small().compile()
    (path,) = cache.iterdir()
    content = path.read_bytes()
    path.unlink()
    path.write_bytes(content[: int(kept * len(content))])
    assert not small().compile(build=False)
    assert not path.exists()
    assert small().compile()


def test_a_library_with_other_answers_is_refused(cache):
    assert small(3.0).compile()
    (path,) = cache.iterdir()
    made = small()
    path.rename(cache / native.Library(made.function, cache)._name(path.read_bytes()))
    assert not made.compile(build=False)
    assert made(X)[0] == pytest.approx(2 * np.exp(0.3) * 1.7)
    assert not list(cache.iterdir())


def test_only_a_private_and_usable_folder_serves(cache, tmp_path, monkeypatch):
    assert native.cache_folder() == cache
    cache.chmod(0o777)
    assert not small().compile()
    (tmp_path / "file").touch()
    for setting in ("off", str(tmp_path / "file")):
        monkeypatch.setenv("FISHSTOCK_CACHE", setting)
        assert not small().compile()


def test_a_full_cache_loses_its_oldest_file(cache, monkeypatch):
    monkeypatch.setattr(native, "_LARGEST_CACHE_BYTES", 1)
    assert small().compile()
    assert small(3.0).compile()
    assert not small().compile(build=False)
    assert small(3.0).compile(build=False)
