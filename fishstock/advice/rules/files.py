"""A user's rule from a Python file. Only an explicit request runs one; a project file cannot."""

from __future__ import annotations

import inspect
import sys
import tokenize
import traceback
import types
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fishstock.advice.rules.rule import Custom
from fishstock.errors import InputError, unknown


class FileFunction:
    """A function that travels as its file's text, so that a worker need not have the file."""

    def __init__(self, path: str, source: str, name: str) -> None:
        self.path, self.source, self.__name__ = path, source, name
        self._function = self._define()
        self.__signature__ = inspect.signature(self._function)
        self.__code__ = getattr(self._function, "__code__", None)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._function(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.source, self.__name__)

    def _define(self) -> Callable[..., Any]:
        module = types.ModuleType(f"_fishstock_rule_{uuid.uuid4().hex}")
        module.__file__ = self.path
        # A dataclass looks for its own module there.
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            raise InputError(
                f"{type(error).__name__}: {getattr(error, 'msg', error)}",
                origin=f"{self.path}, line {line}" if line else self.path,
            ) from None
        functions = {name: item for name, item in vars(module).items() if inspect.isfunction(item)}
        if not callable(vars(module).get(self.__name__)):
            raise InputError(unknown("function", self.__name__, functions), origin=self.path)
        return vars(module)[self.__name__]


def load_rule(path: str | Path, function: str) -> Custom:
    """Run a Python file, and make a rule of one of its functions.

    The file is run as any script would be, so it must be one that you trust.
    """
    try:
        with tokenize.open(path) as file:
            source = file.read()
    except (OSError, SyntaxError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}", origin=str(path)) from None
    return Custom(function=FileFunction(str(path), source, function))
