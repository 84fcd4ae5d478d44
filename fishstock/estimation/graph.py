"""A traced function of arrays: interpreted at first, and compiled once it is much used."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import casadi
import numpy as np

from fishstock._arrays import Array

if TYPE_CHECKING:
    from fishstock.estimation.native import Library

# Looking in the cache, compiling and interpreting all take a time in proportion to the size of
# the graph. Each of the first two waits until the calls so far have cost about as much.
LOOK_AFTER, COMPILE_AFTER = 1_000, 20_000


class Graph:
    """A CasADi function bound to numpy buffers, which avoids converting arguments at each call.

    The compiled form gives the same bits, so the moment of the change has no effect on a result.
    """

    def __init__(self, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        self.function = casadi.Function("f", inputs, [casadi.densify(cells) for cells in outputs])
        self.compiled = False
        self._calls = 0
        self._inputs = [np.zeros(cells.numel()) for cells in inputs]
        self._outputs = [np.zeros(cells.numel()) for cells in outputs]
        self._buffer, self._run = self.function.buffer()
        for position, array in enumerate(self._inputs):
            self._buffer.set_arg(position, array.data)
        for position, array in enumerate(self._outputs):
            self._buffer.set_res(position, array.data)

    def __call__(self, *inputs: Array) -> list[Array]:
        for target, source in zip(self._inputs, inputs, strict=True):
            target[:] = source
        self._calls += 1
        if self._calls in (LOOK_AFTER, COMPILE_AFTER):
            self.compile(build=self._calls == COMPILE_AFTER)
        self._run()
        return [array.copy() for array in self._outputs]

    def compile(self, *, build: bool = True) -> bool:
        """Change to machine code from the cache or, with ``build``, from the compiler.

        The code must first reproduce the interpreter at the latest inputs. Returns whether the
        graph is now compiled.
        """
        if self.compiled or self._library is None:
            return self.compiled
        entry = self._library.load() or (self._library.build() if build else None)
        if entry is None:
            return False
        self._work = np.zeros(self.function.sz_w())
        work = ctypes.c_void_p(self._work.ctypes.data)
        run = partial(entry, _addresses(self._inputs), _addresses(self._outputs), work)
        self._run()
        expected = np.concatenate(self._outputs)
        for array in self._outputs:
            array.fill(np.inf)
        run()
        if np.array_equal(np.concatenate(self._outputs), expected, equal_nan=True):
            self._run, self.compiled = run, True
        else:
            self._library.discard()
        return self.compiled

    @cached_property
    def _library(self) -> Library | None:
        from fishstock.estimation import native

        folder = native.cache_folder()
        return native.Library(self.function, folder) if folder else None


def _addresses(arrays: Sequence[Array]) -> Any:
    return (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
