"""Output is written whole or not at all, and only over its own earlier files."""

import itertools
import json
import os
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from fishstock import InputError, load_project, load_result, save_result
from fishstock.io.folder import whole, write_output

EARLIER = {"summary.json": "1", "a.csv": "same", "figures/old.png": "1"}
LATER = {"summary.json": "2", "a.csv": "same", "tables/new.csv": "2"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def visible(folder):
    return {name: text for name, text in contents(folder).items() if not name.startswith(".")}


class Stopped(BaseException):
    pass


@contextmanager
def stopping(step, *, killed):
    """Stop at that change to the disk. A killed process makes no later change either."""
    calls = itertools.count()

    def guarded(change):
        def call(*arguments, **keywords):
            if (count := next(calls)) == step or (killed and count > step):
                raise Stopped
            return change(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "unlink", "link", "mkdir"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        if killed:
            patch.setattr(shutil, "rmtree", guarded(shutil.rmtree))
        yield


def stopped_writes(root, *, killed):
    """A folder for each point at which the replacement of its output can be stopped."""
    for step in itertools.count():
        folder = root / str(step)
        write_output(folder, EARLIER)
        (folder / "notes.txt").write_text("mine")
        try:
            with stopping(step, killed=killed):
                write_output(folder, LATER)
        except Stopped:
            yield folder
        else:
            assert step > 15
            return


def test_output_replaces_its_own_files_and_keeps_others(tmp_path):
    write_output(tmp_path, {"a.csv": "1", "figures/old.png": "1"})
    (tmp_path / "notes.txt").write_text("mine")
    write_output(tmp_path, {"a.csv": "2"})
    assert {path.name for path in tmp_path.iterdir()} == {"a.csv", "notes.txt", ".fishstock.json"}
    assert (tmp_path / "a.csv").read_text() == "2"


@pytest.mark.parametrize("written_before", [True, False])
def test_output_never_replaces_a_foreign_or_edited_file(tmp_path, written_before):
    if written_before:
        write_output(tmp_path, {"a.csv": "1", "b.csv": "1"})
    (tmp_path / "b.csv").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"b\.csv: already exists"):
        write_output(tmp_path, {"a.csv": "2", "b.csv": "2"})
    assert contents(tmp_path) == before


def test_a_manifest_cannot_claim_files_outside_its_folder(tmp_path):
    write_output(tmp_path / "other", {"a.csv": "1"})
    manifest = json.loads((tmp_path / "other" / ".fishstock.json").read_text())
    (tmp_path / "out").mkdir()
    claim = {"files": {"../other/a.csv": manifest["files"]["a.csv"]}}
    (tmp_path / "out" / ".fishstock.json").write_text(json.dumps(claim))
    write_output(tmp_path / "out", {"b.csv": "2"})
    assert (tmp_path / "other" / "a.csv").exists()


def test_an_interrupted_write_leaves_one_run_whole(tmp_path):
    found = [visible(folder) for folder in stopped_writes(tmp_path, killed=False)]
    earlier, later = ({**files, "notes.txt": "mine"} for files in (EARLIER, LATER))
    assert all(files in (earlier, later) for files in found)
    assert found.count(earlier) > 15


def test_a_killed_write_leaves_one_run_whole_and_the_next_tidies_up(tmp_path):
    for folder in stopped_writes(tmp_path, killed=True):
        for place in filter(lambda p: (p / "summary.json").exists(), (whole(folder), folder)):
            assert {k: v for k, v in visible(place).items() if k != "notes.txt"} in (EARLIER, LATER)
        assert (whole(folder) / "summary.json").exists()
        write_output(folder, {"summary.json": "3"})
        assert visible(folder) == {"summary.json": "3", "notes.txt": "mine"}
        assert whole(folder) == folder


def test_a_fit_still_loads_after_a_run_was_killed_while_replacing_it(tmp_path, monkeypatch):
    earlier = load_result(Path(__file__).parent / "format_1")
    save_result(earlier, tmp_path, report=False)
    rename = Path.rename

    def killed(source, target):
        if target.name == "timeseries.csv":
            monkeypatch.setattr("fishstock.io.folder._undo", lambda folder: None)
            raise Stopped
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", killed)
    with pytest.raises(Stopped):
        save_result(replace(earlier, label="later"), tmp_path, report=False)
    assert not (tmp_path / "summary.json").exists()
    assert load_result(tmp_path) == earlier
    assert load_project(tmp_path).stock == earlier.stock
