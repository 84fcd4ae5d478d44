"""Write a set of files into a folder, all or nothing, and never over someone else's."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from fishstock.errors import InputError

# Lists what was written, with checksums, so that a later run knows what it may replace.
MANIFEST = ".fishstock.json"
Files: TypeAlias = Mapping[str, str | bytes]


def write_new(folder: Path, files: Files) -> None:
    """Write files of which none may exist yet."""
    _write(folder, _encoded(files), own=[])


def write_output(folder: Path, files: Files) -> None:
    """Write the output of a run, in place of an earlier run's.

    The earlier files go only if they are as they were written. Other files stay.
    """
    contents = _encoded(files)
    checksums = {name: _checksum(content) for name, content in contents.items()}
    contents[MANIFEST] = json.dumps({"files": checksums}, indent=1).encode()
    _write(folder, contents, own=_unchanged_output(folder))


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place that cannot become a folder."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", origin=str(folder)) from None
    if not existing.is_dir():
        raise InputError("is a file, not a folder", origin=str(existing))


def _encoded(files: Files) -> dict[str, bytes]:
    return {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _unchanged_output(folder: Path) -> list[str]:
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return []
    own = [MANIFEST]
    for name, checksum in listed.items():
        path = folder / name
        # A damaged or foreign manifest must not reach outside the folder.
        inside = path.resolve() == folder.resolve() / name and not PurePosixPath(name).is_absolute()
        if inside and path.is_file() and _checksum(path.read_bytes()) == checksum:
            own.append(name)
    return own


def _write(folder: Path, contents: Mapping[str, bytes], own: list[str]) -> None:
    check_folder(folder)
    for name in contents:
        check_folder((folder / name).parent)
        if os.path.lexists(folder / name) and name not in own:
            raise InputError(
                "already exists, and is not an unchanged result of an earlier run; nothing was "
                "written. Move it, or choose another folder",
                origin=str(folder / name),
            )
    exists = folder.exists()
    staging = (folder if exists else folder.parent) / f".fishstock-{uuid.uuid4().hex[:12]}"
    try:
        for name, content in contents.items():
            (staging / "new" / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / "new" / name).write_bytes(content)
        if exists:
            _swap(folder, staging, list(contents), own)
        else:
            (staging / "new").rename(folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", origin=str(folder)) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, new: list[str], old: list[str]) -> None:
    """Move the old files out and the new ones in, and undo it all on any interruption."""
    moves = [(folder / name, staging / "old" / name) for name in old]
    moves += [(staging / "new" / name, folder / name) for name in new]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.rename(source)
        raise
    emptied = {folder / parent for name in old for parent in Path(name).parents[:-1]}
    for directory in sorted(emptied, reverse=True):
        with suppress(OSError):
            directory.rmdir()
