"""Compile a graph to machine code, and keep it in the user's cache.

Nothing here raises. Without a compiler or a usable cache there is no library, and the caller
goes on with the interpreter.
"""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from fishstock.estimation import codegen

FORMAT = 1
# More optimisation takes longer and gains nothing on straight-line code. Fused multiply-adds
# would change the last bits.
_FLAGS = ("-Og", "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC", "-pipe")
_LONGEST_COMPILE_SECONDS = 600
_LARGEST_CACHE_BYTES = 200e6


def cache_folder() -> Path | None:
    """``FISHSTOCK_CACHE`` or the user's cache folder. None if it is "off", or not private."""
    chosen = os.environ.get("FISHSTOCK_CACHE")
    if chosen == "off" or sys.platform == "win32":
        return None
    try:
        folder = (Path(chosen) if chosen else user_cache_path("fishstock")) / "compiled"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    # What is in the folder gets run, so nobody else may be able to put anything there.
    return folder.absolute() if status.st_uid == os.getuid() and not status.st_mode & 0o22 else None


class Library:
    """One graph's place in the cache: a file named by the graph's digest and then by its own."""

    def __init__(self, function: Any, folder: Path) -> None:
        self._function, self._folder = function, folder
        identity = (FORMAT, _FLAGS, sys.platform, platform.machine(), function.serialize())
        self._key = _digest(" ".join(map(str, identity)).encode())

    def load(self) -> Any:
        """The cached entry point, or None. A damaged file is deleted unopened."""
        for path in self._files():
            with contextlib.suppress(OSError, AttributeError):
                if path.name == self._name(path.read_bytes()):
                    entry = ctypes.CDLL(str(path))[codegen.ENTRY]
                    entry.restype = None
                    with contextlib.suppress(OSError):
                        path.touch()
                    return entry
            _remove(path)
        return None

    def build(self) -> Any:
        """Compile, move the file into the cache in one step, and load it."""
        with contextlib.suppress(
            OSError, ValueError, NotImplementedError, subprocess.SubprocessError
        ):
            compiler = shlex.split(os.environ.get("CC", "")) or ["cc"]
            if not shutil.which(compiler[0]):
                return None
            with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
                built = Path(scratch) / "graph.so"
                subprocess.run(
                    [*compiler, *_FLAGS, "-x", "c", "-", "-o", str(built), "-lm"],
                    input=codegen.c_source(self._function).encode(),
                    capture_output=True,
                    check=True,
                    timeout=_LONGEST_COMPILE_SECONDS,
                )
                built.replace(self._folder / self._name(built.read_bytes()))
            self._prune()
        return self.load()

    def discard(self) -> None:
        for path in self._files():
            _remove(path)

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(f"{self._key}-*.so"))

    def _name(self, content: bytes) -> str:
        return f"{self._key}-{_digest(content)}.so"

    def _prune(self) -> None:
        """Delete the least recently used libraries of a cache that has grown too large."""
        found = [(path.stat(), path) for path in self._folder.glob("*-*.so")]
        found.sort(key=lambda item: -item[0].st_mtime)
        total = 0
        for status, path in found:
            if total > _LARGEST_CACHE_BYTES:
                _remove(path)
            total += status.st_size


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
