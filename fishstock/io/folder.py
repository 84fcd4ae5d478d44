"""Write a set of files into a folder, all or nothing, and never over someone else's."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from fishstock.errors import InputError

# Lists what was written, with checksums, so that a later run knows what it may replace.
MANIFEST = ".fishstock.json"
# Exists only while one run's files give way to the next's, or if a run was killed just then. It
# holds the whole of the earlier files in "old", and the manifest of the later ones.
_UNFINISHED = ".fishstock-unfinished"
# Is the first to go and the last to come, so a folder that has it is never a mixture of two runs.
_KEYSTONE = "summary.json"
Files: TypeAlias = Mapping[str, str | bytes]


def write_new(folder: Path, files: Files) -> None:
    """Write files of which none may exist yet."""
    _write(folder, files, replacing=False)


def write_output(folder: Path, files: Files) -> None:
    """Write the output of a run, in place of an earlier run's.

    The earlier files go only if they are as they were written. Other files stay.
    """
    _write(folder, files, replacing=True)


def whole(folder: Path) -> Path:
    """Where the last finished output is: the folder, unless a run was killed while replacing it."""
    earlier = folder / _UNFINISHED / "old"
    return earlier if os.path.isdir(earlier) else folder


def edited(folder: Path, part: str) -> list[Path]:
    """The files in one part of a run's output that no longer read as it wrote them."""
    found = []
    for name, checksum in (_listed(folder / MANIFEST) or {}).items():
        if name.startswith(f"{part}/") and _is_inside(folder, name) and (folder / name).is_file():
            content = (folder / name).read_bytes()
            # Git may have changed the ends of the lines.
            if checksum not in map(_checksum, (content, content.replace(b"\r\n", b"\n"))):
                found.append(folder / name)
    return found


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place that cannot become a folder."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", origin=str(folder)) from None
    if not existing.is_dir():
        raise InputError("is a file, not a folder", origin=str(existing))


def _write(folder: Path, files: Files, *, replacing: bool) -> None:
    check_folder(folder)
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    checksums = {name: _checksum(content) for name, content in contents.items()}
    if replacing:
        contents[MANIFEST] = _manifest(checksums)
        checksums[MANIFEST] = _checksum(contents[MANIFEST])
    exists = folder.exists()
    staging = _scratch(folder if exists else folder.parent)
    try:
        _undo(folder)
        own = _own(folder) if replacing else []
        _require_room(folder, contents, own)
        for name, content in contents.items():
            _place(staging / "new" / name).write_bytes(content)
        if exists:
            for name in own:
                _duplicate(folder / name, staging / "old" / name)
            (staging / MANIFEST).write_bytes(_manifest(checksums))
            _swap(folder, staging, list(contents), own)
        else:
            (staging / "new").rename(folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", origin=str(folder)) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _require_room(folder: Path, names: Iterable[str], own: list[str]) -> None:
    for name in names:
        check_folder((folder / name).parent)
        if os.path.lexists(folder / name) and name not in own:
            raise InputError(
                "already exists, and is not an unchanged result of an earlier run; nothing was "
                "written. Move it, or choose another folder",
                origin=str(folder / name),
            )


def _swap(folder: Path, staging: Path, new: list[str], old: list[str]) -> None:
    """Take the old files away and move the new ones in. Until the last step it can be undone."""
    unfinished = folder / _UNFINISHED
    try:
        staging.rename(unfinished)
        _remove(folder, old)
        for name in sorted(new, key=_KEYSTONE.__eq__):
            (unfinished / "new" / name).rename(_place(folder / name))
        unfinished.rename(staging)
    except BaseException:
        _undo(folder)
        raise


def _undo(folder: Path) -> None:
    """Put back the earlier files, if their replacement was begun and not finished."""
    unfinished, earlier = folder / _UNFINISHED, folder / _UNFINISHED / "old"
    if unfinished.is_symlink() or not unfinished.is_dir():
        return
    _remove(folder, _unchanged(folder, unfinished / MANIFEST))
    for name in sorted(_own(earlier), key=_KEYSTONE.__eq__):
        if _is_inside(folder, name) and not os.path.lexists(folder / name):
            copy = unfinished / "back" / uuid.uuid4().hex
            _duplicate(earlier / name, copy)
            copy.rename(_place(folder / name))
    shutil.rmtree(unfinished.rename(_scratch(folder)), ignore_errors=True)


def _remove(folder: Path, names: list[str]) -> None:
    for name in sorted(names, key=_KEYSTONE.__ne__):
        (folder / name).unlink()
    emptied = {folder / parent for name in names for parent in Path(name).parents[:-1]}
    for directory in sorted(emptied, reverse=True):
        with suppress(OSError):
            directory.rmdir()


def _own(folder: Path) -> list[str]:
    """The files of an earlier run that are as it wrote them."""
    manifest = folder / MANIFEST
    return [MANIFEST, *_unchanged(folder, manifest)] if _listed(manifest) is not None else []


def _unchanged(folder: Path, manifest: Path) -> list[str]:
    return [
        name
        for name, checksum in (_listed(manifest) or {}).items()
        if _is_inside(folder, name)
        and (folder / name).is_file()
        and _checksum((folder / name).read_bytes()) == checksum
    ]


def _listed(manifest: Path) -> dict[str, str] | None:
    try:
        return {str(k): v for k, v in dict(json.loads(manifest.read_bytes())["files"]).items()}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _is_inside(folder: Path, name: str) -> bool:
    """A damaged or foreign manifest must not reach outside the folder."""
    relative = not PurePosixPath(name).is_absolute()
    return relative and (folder / name).resolve() == folder.resolve() / name


def _manifest(checksums: Mapping[str, str]) -> bytes:
    return json.dumps({"files": checksums}, indent=1).encode()


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _scratch(parent: Path) -> Path:
    return parent / f".fishstock-{uuid.uuid4().hex[:12]}"


def _place(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _duplicate(source: Path, target: Path) -> None:
    try:
        _place(target).hardlink_to(source)
    except (OSError, NotImplementedError):
        shutil.copy2(source, target)
